package dev.millrace.ingest.core;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class EntityRepairTest {
    private static final EntityKey KEY = new EntityKey(2, "urn:a");
    private static final long IN_TOPIC = Encoded.NEVER + 1;
    private static final long WRITTEN = Encoded.NEVER + 2;
    private static final long CUT = Encoded.NEVER + 3;
    private static final long NOW = Encoded.NEVER + 4;

    private final List<String> sent = new ArrayList<>();
    private final TransactionState transaction = new TransactionState(new EmptyIndex(), new RecordingOutput());

    @BeforeEach
    void storeAWrongVersion() {
        write(linkedTo("urn:wrong"), WRITTEN);
        sent.clear();
    }

    @ParameterizedTest
    @CsvSource({
        "NEW_VERSION, change 7 at 4|links [urn:right]|unlinked urn:wrong|note 1/2/unlinked/urn:wrong",
        "CURRENT, journal 7 at 1|unlinked urn:a|note 1/2/unlinked/urn:a|links [urn:right]|unlinked urn:wrong|note 1/2/unlinked/urn:wrong",
        "JOURNAL, journal 7 at 1",
        "HISTORY, journal 7 at 1",
        "INDEX, ''"
    })
    void eachKindWritesOnlyItsOwnPlaces(EntityRepair.RepairKind kind, String records) {
        assertThat(repair(kind, 7, linkedTo("urn:right"))).isEqualTo(new WriteResult(1, 1, 0, 0));
        assertThat(String.join("|", sent)).isEqualTo(records);
        assertThat(entry().version()).isEqualTo(kind == EntityRepair.RepairKind.HISTORY ? 1 : 7);
    }

    @ParameterizedTest
    @EnumSource
    void aWriteAfterTheCutIsLeftAlone(EntityRepair.RepairKind kind) {
        write(linkedTo("urn:newer"), CUT + 1);
        sent.clear();
        assertThat(repair(kind, 2, linkedTo("urn:right"))).isEqualTo(new WriteResult(1, 0, 1, 0));
        assertThat(sent).isEmpty();
        assertThat(entry().links().get()).containsExactly("urn:newer");
    }

    @Test
    void aNewVersionThatIsSentTwiceIsWrittenOnce() {
        repair(EntityRepair.RepairKind.NEW_VERSION, 7, linkedTo("urn:right"));
        assertThat(repair(EntityRepair.RepairKind.NEW_VERSION, 7, linkedTo("urn:right"))
                        .changed())
                .isZero();
    }

    @Test
    void afterARepairTheTopicsContentIsUnchangedAndOtherContentIsTheNextVersion() {
        repair(EntityRepair.RepairKind.INDEX, 7, linkedTo("urn:right"));
        assertThat(write(linkedTo("urn:right"), NOW).unchanged()).isOne();
        assertThat(write(linkedTo("urn:wrong"), NOW).changed()).isOne();
        assertThat(sent).startsWith("change 8 at 4");
    }

    @Test
    void anEntityThatOnlyTheIndexHadIsNewAgain() {
        repair(EntityRepair.RepairKind.INDEX, EntityChange.NEW, Entity.deletion(KEY.id()));
        assertThat(sent).isEmpty();
        assertThat(entry()).isNull();
        write(Entity.deletion(KEY.id()), NOW);
        assertThat(sent).containsExactly("change 1 at 4");
    }

    @Test
    void removingLinksThatNoEntityHasTellsTheMergedFeedOfBothEnds() {
        List<EntityChange> changes = List.of(
                new EntityChange(KEY, EntityChange.NEW, EntityChange.EncodedContent.of(Entity.deletion(KEY.id()))),
                new EntityChange(new EntityKey(2, "urn:stale"), EntityChange.ANY, null));
        assertThat(EntityRepair.apply(transaction, 1, EntityRepair.RepairKind.CURRENT, CUT, changes, NOW))
                .isEqualTo(new WriteResult(1, 1, 0, 0));
        assertThat(sent)
                .contains("links []", "unlinked urn:a", "unlinked urn:stale")
                .noneMatch(record -> record.startsWith("journal") || record.startsWith("change"));
    }

    @Test
    void anEntityThatAFullSyncHasSeenStaysSeen() {
        repair(EntityRepair.RepairKind.CURRENT, 1, linkedTo("urn:right"));
        assertThat(entry().touched()).isEqualTo(WRITTEN);
    }

    private static Entity linkedTo(String target) {
        return Entity.builder(KEY.id()).ref(Vocabulary.WOD_SAME_AS, target).build();
    }

    private WriteResult write(Entity entity, long recorded) {
        return transaction.store(
                1, List.of(new EntityChange(KEY, EntityChange.ANY, EntityChange.EncodedContent.of(entity))), recorded);
    }

    private WriteResult repair(EntityRepair.RepairKind kind, long version, Entity entity) {
        EntityChange change = new EntityChange(
                KEY, version, EntityChange.EncodedContent.of(Encoded.of(entity).stamp(IN_TOPIC)));
        return EntityRepair.apply(transaction, 1, kind, CUT, List.of(change), NOW);
    }

    private EntityState entry() {
        return transaction.entries(List.of(KEY)).get(0);
    }

    private final class RecordingOutput implements RecordOutput {
        @Override
        public void change(String id, Part part, byte[] provenance) {
            sent.add("change " + describe(part));
        }

        @Override
        public void journal(String id, Part part, byte[] provenance) {
            sent.add("journal " + describe(part));
        }

        private static String describe(Part part) {
            return part.version() + " at " + (part.encoded().recorded() - Encoded.NEVER);
        }

        @Override
        public void links(EntityKey key, List<String> targets) {
            sent.add("links " + targets);
        }

        @Override
        public void unlinked(EntityKey target) {
            sent.add("unlinked " + target.id());
        }

        @Override
        public void note(String key, String value) {
            sent.add("note " + key);
        }
    }

    /** All that these tests write stays in the one open transaction. */
    private static final class EmptyIndex implements WriterIndex {
        @Override
        public List<EntityState> entries(List<EntityKey> keys) {
            return Collections.nCopies(keys.size(), null);
        }

        @Override
        public List<Map.Entry<String, EntityState>> scan(long dataset, String prefix, String after, int limit) {
            return List.of();
        }

        @Override
        public String note(String key) {
            return null;
        }

        @Override
        public List<Map.Entry<String, String>> notes(String prefix, String after, int limit) {
            return List.of();
        }

        @Override
        public void stage(Map<EntityKey, EntityState> entries, Map<String, String> notes) {
            throw new AssertionError("too little is written to spill");
        }
    }
}
