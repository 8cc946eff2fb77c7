package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.platform.views.Within;
import dev.millrace.processor.Unindexed;
import dev.millrace.processor.View;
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

/** Version numbers that come twice or out of order, and records that no hub can have written. */
class DamagedJournalTest {
    private static final Within ONE = new Within(0, new long[] {1});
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

    /** Whether it is applied at once, one by one, with a replay, or after compaction. */
    private void assertEndsIn(List<View.Update> journal, String... history) {
        Map<ByteBuffer, View.Update> compacted = new LinkedHashMap<>();
        journal.forEach(update -> {
            compacted.remove(ByteBuffer.wrap(update.key()));
            compacted.put(ByteBuffer.wrap(update.key()), update);
        });
        List<List<List<View.Update>>> ways = List.of(
                List.of(journal),
                journal.stream().map(List::of).toList(),
                List.of(journal, journal.subList(1, journal.size())),
                List.of(List.copyOf(compacted.values())));
        String[] current = history[0].split(" ", -1);
        for (int way = 0; way < ways.size(); way++) {
            try (Subjects subjects = open("way" + way)) {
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
                        .containsExactly(new SubjectShard.Counts(1, 1, Long.parseLong(current[0]), Encoded.NEVER));
            }
        }
    }

    @Test
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void recordsThatWillNotDecodeAreSkippedAndCounted() {
        byte[] key = version(1, "one").key();
        List<View.Update> bad = List.of(
                new View.Update(new byte[0], new byte[0]),
                new View.Update("stranger".getBytes(UTF_8), null),
                new View.Update(new Journal.Key(1, "urn:" + "a".repeat(40_000), 1).bytes(), null),
                new View.Update(key, new byte[0]),
                new View.Update(key, new byte[] {1, -1, -1, -1, -1, 7}),
                new View.Update(key, version(2, "two").value()),
                new View.Update(
                        new Journal.Key(1, "urn:b", 1).bytes(),
                        version(1, "one").value()),
                forged("[}"),
                forged("[".repeat(1_000_000)));
        try (Subjects subjects = open("bad")) {
            subjects.apply(bad);
            assertThat(meters.counter("millrace.view.unindexed", "index", "all").count())
                    .isEqualTo(bad.size());
            assertThat(subjects.counts(ONE)).containsExactly(SubjectShard.Counts.NONE);
        }
    }

    @Test
    void aPartWhoseTextCannotBeReadIsStillStored() {
        try (Subjects subjects = open("deep")) {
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
        List<View.Update> journal = new ArrayList<>();
        for (int i = 1; i <= 3_000; i++) {
            View.Update update = version(i, "word");
            byte[] bytes = random.nextInt(5) == 0 ? update.key() : update.value();
            bytes[random.nextInt(bytes.length)] = (byte) "\0\1\"\\{}[],:x\u00ff".charAt(random.nextInt(12));
            int length = random.nextInt(10) == 0 ? random.nextInt(update.value().length) : update.value().length;
            journal.add(new View.Update(update.key(), Arrays.copyOf(update.value(), length)));
        }
        journal.add(version(Long.MAX_VALUE, "last"));
        try (Subjects subjects = open("fuzzed")) {
            subjects.apply(journal);
            assertThat(subjects.search(ONE, "last", Map.of(), 9)).hasSize(1);
        }
    }

    private Subjects open(String name) {
        return new Subjects(directory.resolve(name), 0, null, new Indexer() {}, new Unindexed(meters));
    }

    private static View.Update forged(String title) {
        String json = "{\"id\":\"" + ID + "\",\"props\":{\"" + Vocabulary.TITLE + "\":" + title
                + "},\"refs\":{},\"recorded\":" + Encoded.NEVER + "}";
        return new View.Update(
                new Journal.Key(1, ID, 1).bytes(),
                Journal.value(new Part(1, 1, new Encoded(json.getBytes(UTF_8), null))));
    }

    private static View.Update latest(long version, String word) {
        return new View.Update(
                new Journal.Key(1, ID, Journal.LATEST).bytes(),
                version(version, word).value());
    }

    private static View.Update version(long version, String word) {
        Entity entity = Entity.builder(ID)
                .text(Vocabulary.TITLE, word)
                .ref("urn:to", "urn:" + word)
                .build();
        return new View.Update(
                new Journal.Key(1, ID, version).bytes(), Journal.value(new Part(1, version, Encoded.of(entity))));
    }
}
