package dev.millrace.sync.feed;

import static dev.millrace.sync.log.InMemoryLog.DATASET;
import static dev.millrace.sync.log.InMemoryLog.partition;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.ingest.core.Origin;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.stored.Slice;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.ChunkReader;
import dev.millrace.sync.log.InMemoryLog;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FeedCursorTest {

    private static final Dataset TWO_PARTITIONS = new Dataset(
            DATASET,
            1,
            "d",
            List.of(partition(0), partition(1)),
            Dataset.DatasetSettings.DEFAULT,
            Entity.builder("urn:d").build(),
            false);
    private static final long[] START = {0, 0};
    private static final long[] ENDS = {1_000, 6};
    private static final List<String> ALL =
            List.of("urn:0:0", "urn:0:1", "urn:0:3", "urn:0:4", "urn:0:998", "urn:1:2", "urn:1:4");

    /** Markers and compaction have left gaps, and one chunk has no records at all. */
    private final ChunkReader chunks = new InMemoryLog()
            .add(0, 0, 3, 0, 1)
            .add(0, 3, 6, 3, 4)
            .add(0, 6, 900)
            .add(0, 900, 1_000, 998)
            .add(1, 0, 6, 2, 4)
            .chunks();

    private final FeedSource source = source(Slice.ALL, () -> {}, null);

    @Test
    void partitionsAreReadRoundRobinAcrossGapsToTheEnds() {
        FeedCursor cursor = new FeedCursor(source, chunks, START, ENDS);
        assertThat(read(cursor, 100))
                .containsExactly("urn:0:0", "urn:0:1", "urn:1:2", "urn:1:4", "urn:0:3", "urn:0:4", "urn:0:998");
        assertThat(cursor.token()).isEqualTo(cursor.endToken());
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7})
    void theTokenAfterAnyElementGivesExactlyTheRest(int taken) {
        FeedCursor cursor = new FeedCursor(source, chunks, START, ENDS);
        IdSink first = new IdSink(cursor, taken);
        cursor.read(first);
        for (String token : List.of(cursor.token(), first.lastToken)) {
            long[] offsets = FeedToken.decode(token).offsets().stream()
                    .mapToLong(Long::longValue)
                    .toArray();
            List<String> ids = new ArrayList<>(first.ids);
            ids.addAll(read(new FeedCursor(source, chunks, offsets, ENDS), 100));
            assertThat(ids).containsExactlyInAnyOrderElementsOf(ALL);
        }
    }

    @Test
    void aReadStopsAtAnEndInsideAChunkUntilItIsExtended() {
        FeedCursor cursor = new FeedCursor(source, chunks, START, new long[] {1, 0});
        assertThat(read(cursor, 100)).containsExactly("urn:0:0");
        assertThat(cursor.extend(START)).isFalse();
        assertThat(cursor.extend(new long[] {4, 0})).isTrue();
        assertThat(read(cursor, 100)).containsExactly("urn:0:1", "urn:0:3");
    }

    @Test
    void aPositionBeyondAStaleEndDoesNotMoveBack() {
        FeedCursor cursor = new FeedCursor(source, chunks, new long[] {4, 0}, new long[] {1, 0});
        assertThat(cursor.atEnd()).isTrue();
        assertThat(FeedToken.decode(cursor.endToken()).offsets()).containsExactly(4L, 0L);
    }

    @Test
    void aCachedReadStopsWhereItWouldHaveToFetch() {
        FeedCursor cursor = new FeedCursor(source, chunks, new long[] {0, 0}, new long[] {0, 50});
        IdSink sink = new IdSink(cursor, 100);
        cursor.readCached(sink);
        assertThat(sink.ids).containsExactly("urn:1:2", "urn:1:4");
        assertThat(cursor.atEnd()).isFalse();
    }

    @Test
    void slicesTogetherHoldEachChangeOnce() {
        List<String> ids = new ArrayList<>();
        for (int i = 0; i < 3; i++) {
            ids.addAll(read(new FeedCursor(source(new Slice(i, 3), () -> {}, null), chunks, START, ENDS), 100));
        }
        assertThat(ids).containsExactlyInAnyOrderElementsOf(ALL);
    }

    @Test
    void latestOnlySkipsAVersionOnlyIfTheViewsHaveALaterOne() {
        Encoded any = Encoded.of(Entity.deletion("urn:any"));
        Map<String, List<Part>> views =
                Map.of("urn:0:0", List.of(new Part(DATASET, 2, any)), "urn:0:1", List.of(new Part(DATASET, 1, any)));
        FeedSource latest = source(
                Slice.ALL,
                () -> {},
                ids -> ids.stream().map(id -> views.getOrDefault(id, List.of())).iterator());
        assertThat(read(new FeedCursor(latest, chunks, START, new long[] {4, 0}), 100))
                .containsExactly("urn:0:1", "urn:0:3");
    }

    @Test
    void accessIsCheckedBeforeEachChunk() {
        List<String> sent = new ArrayList<>();
        Runnable revokedAfterFirstChunk = () -> {
            if (!sent.isEmpty()) {
                throw Problem.notFound("deleted");
            }
        };
        FeedCursor cursor = new FeedCursor(source(Slice.ALL, revokedAfterFirstChunk, null), chunks, START, ENDS);
        assertThatThrownBy(() -> cursor.read(new FeedSource.FeedEntitySink() {
                    @Override
                    public void entity(Encoded entity, Origin origin) {
                        sent.add(entity.id());
                    }

                    @Override
                    public boolean full() {
                        return false;
                    }
                }))
                .hasMessage("deleted");
        assertThat(sent).containsExactly("urn:0:0", "urn:0:1");
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 2, 100})
    void aReverseReadGivesEachPartitionNewestFirst(int limit) {
        ReverseFeedReader reader = new ReverseFeedReader(source, chunks, ENDS);
        List<String> ids = new ArrayList<>();
        for (List<byte[]> page = reader.next(limit); !page.isEmpty(); page = reader.next(limit)) {
            assertThat(page).hasSizeLessThanOrEqualTo(limit);
            page.forEach(element -> ids.add(id(element)));
        }
        assertThat(ids).containsExactly("urn:0:998", "urn:0:4", "urn:0:3", "urn:0:1", "urn:0:0", "urn:1:4", "urn:1:2");
    }

    private static FeedSource source(Slice slice, Runnable accessCheck, DatasetFeedSource.CurrentVersions versions) {
        return new DatasetFeedSource(
                TWO_PARTITIONS, slice, Rendering.expanded(Rendering.Format.UDA), accessCheck, versions, null);
    }

    private static List<String> read(FeedCursor cursor, int limit) {
        IdSink sink = new IdSink(cursor, limit);
        cursor.read(sink);
        return sink.ids;
    }

    private static String id(byte[] element) {
        return JsonInput.parse(element).asObject("element").requiredText("id");
    }

    private static final class IdSink implements FeedSource.FeedSink {
        final List<String> ids = new ArrayList<>();
        final FeedCursor cursor;
        final int limit;
        String lastToken;

        IdSink(FeedCursor cursor, int limit) {
            this.cursor = cursor;
            this.limit = limit;
        }

        @Override
        public void element(byte[] bytes, int from, int to, long next) {
            ids.add(id(Arrays.copyOfRange(bytes, from, to)));
            lastToken = cursor.tokenAt(next);
        }

        @Override
        public boolean full() {
            return ids.size() >= limit;
        }
    }
}
