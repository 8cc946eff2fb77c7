package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Version numbers that are repeated or out of order, and records that no hub can have written. */
class DamagedJournalTest {
    private static final ShardScope ONE = new ShardScope(0, new long[] {1});
    private static final String ID = "urn:a";

    private final SimpleMeterRegistry meters = new SimpleMeterRegistry();

    @TempDir
    Path directory;

    @Test
    void theHighestVersionIsCurrentAndTheLastRecordOfEachNumberCounts() {
        assertEndsIn(
                List.of(
                        version(1, "one"),
                        version(4, "wrong"),
                        version(2, "two"),
                        version(1, "uno"),
                        version(4, "four")),
                "4 four",
                "2 two",
                "1 uno");
    }

    @Test
    void aNewVersionEndsTheDamageOfReusedNumbers() {
        assertEndsIn(
                List.of(version(1, "one"), version(2, "wrong"), version(1, "again"), version(3, "again")),
                "3 again",
                "2 wrong",
                "1 again");
    }

    @Test
    void withoutHistoryTheLastRecordIsThePart() {
        assertEndsIn(List.of(latest(5, "wrong"), latest(3, "three")), "3 three");
    }

    /** Applies the journal in one batch, record by record, with a replay, and after compaction. */
    private void assertEndsIn(List<ShardView.ViewRecord> journal, String... history) {
        Map<ByteBuffer, ShardView.ViewRecord> compacted = new LinkedHashMap<>();
        journal.forEach(update -> {
            compacted.remove(ByteBuffer.wrap(update.key()));
            compacted.put(ByteBuffer.wrap(update.key()), update);
        });
        List<List<List<ShardView.ViewRecord>>> ways = List.of(
                List.of(journal),
                journal.stream().map(List::of).toList(),
                List.of(journal, journal.subList(1, journal.size())),
                List.of(List.copyOf(compacted.values())));
        String[] current = history[0].split(" ", -1);
        for (int way = 0; way < ways.size(); way++) {
            try (SubjectStore subjects = open("way" + way)) {
                ways.get(way).forEach(subjects::apply);
                assertThat(subjects.history(ONE, ID, Long.MAX_VALUE, Long.MAX_VALUE, 9)
                                .items())
                        .map(part -> part.version() + " "
                                + part.encoded().entity().get(Vocabulary.TITLE).string())
                        .containsExactly(history);
                assertThat(subjects.referrers(ONE, "urn:" + current[1], "", 9).items())
                        .containsExactly(ID);
                assertThat(subjects.search(ONE, current[1], Map.of(), 9)).hasSize(1);
                assertThat(subjects.referrers(ONE, "urn:wrong", "", 9).items()).isEmpty();
                assertThat(subjects.search(ONE, "wrong", Map.of(), 9)).isEmpty();
                assertThat(subjects.counts(ONE))
                        .containsExactly(
                                new SubjectShard.EntityCounts(1, 1, Long.parseLong(current[0]), Encoded.NEVER));
            }
        }
    }

    @Test
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void recordsThatWillNotDecodeAreSkippedAndCounted() {
        byte[] key = version(1, "one").key();
        List<ShardView.ViewRecord> bad = List.of(
                new ShardView.ViewRecord(new byte[0], new byte[0]),
                new ShardView.ViewRecord("stranger".getBytes(UTF_8), null),
                new ShardView.ViewRecord(new Journal.Key(1, "urn:" + "a".repeat(40_000), 1).bytes(), null),
                new ShardView.ViewRecord(key, new byte[0]),
                new ShardView.ViewRecord(key, new byte[] {1, -1, -1, -1, -1, 7}),
                new ShardView.ViewRecord(key, version(2, "two").value()),
                new ShardView.ViewRecord(
                        new Journal.Key(1, "urn:b", 1).bytes(),
                        version(1, "one").value()),
                forged("[}"),
                forged("[".repeat(1_000_000)));
        try (SubjectStore subjects = open("bad")) {
            subjects.apply(bad);
            assertThat(meters.counter("millrace.view.unindexed", "index", "all").count())
                    .isEqualTo(bad.size());
            assertThat(subjects.counts(ONE)).containsExactly(SubjectShard.EntityCounts.NONE);
        }
    }

    @Test
    void aPartWhoseTextCannotBeReadIsStillStored() {
        try (SubjectStore subjects = open("deep")) {
            subjects.apply(List.of(forged("[".repeat(2_100) + "]".repeat(2_100))));
            assertThat(subjects.parts(ONE, List.of(ID)).get(0)).hasSize(1);
            assertThat(meters.counter("millrace.view.unindexed", "index", "text")
                            .count())
                    .isEqualTo(1);
        }
    }

    @Test
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void noChangeToARecordsBytesStopsTheView() {
        Random random = new Random(1);
        List<ShardView.ViewRecord> journal = new ArrayList<>();
        for (int i = 1; i <= 3_000; i++) {
            ShardView.ViewRecord update = version(i, "word");
            byte[] bytes = random.nextInt(5) == 0 ? update.key() : update.value();
            bytes[random.nextInt(bytes.length)] = (byte) "\0\1\"\\{}[],:x\u00ff".charAt(random.nextInt(12));
            int length = random.nextInt(10) == 0 ? random.nextInt(update.value().length) : update.value().length;
            journal.add(new ShardView.ViewRecord(update.key(), Arrays.copyOf(update.value(), length)));
        }
        journal.add(version(Long.MAX_VALUE, "last"));
        try (SubjectStore subjects = open("fuzzed")) {
            subjects.apply(journal);
            assertThat(subjects.search(ONE, "last", Map.of(), 9)).hasSize(1);
        }
    }

    private SubjectStore open(String name) {
        return new SubjectStore(
                directory.resolve(name), 0, null, new Indexers(List.of()), new UnindexedReporter(meters));
    }

    private static ShardView.ViewRecord forged(String title) {
        String json = "{\"id\":\"" + ID + "\",\"props\":{\"" + Vocabulary.TITLE + "\":" + title
                + "},\"refs\":{},\"recorded\":" + Encoded.NEVER + "}";
        return new ShardView.ViewRecord(
                new Journal.Key(1, ID, 1).bytes(),
                Journal.value(new Part(1, 1, new Encoded(json.getBytes(UTF_8), null))));
    }

    private static ShardView.ViewRecord latest(long version, String word) {
        return new ShardView.ViewRecord(
                new Journal.Key(1, ID, Journal.LATEST).bytes(),
                version(version, word).value());
    }

    private static ShardView.ViewRecord version(long version, String word) {
        Entity entity = Entity.builder(ID)
                .text(Vocabulary.TITLE, word)
                .ref("urn:to", "urn:" + word)
                .build();
        return new ShardView.ViewRecord(
                new Journal.Key(1, ID, version).bytes(), Journal.value(new Part(1, version, Encoded.of(entity))));
    }
}
