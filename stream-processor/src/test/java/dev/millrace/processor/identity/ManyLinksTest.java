package dev.millrace.processor.identity;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cache.RocksWriteBatch;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ManyLinksTest {
    private static final ShardScope ONE = new ShardScope(0, new long[] {1});
    private static final Journal.Key SOURCE = new Journal.Key(1, "urn:m" + "a".repeat(8_000), Journal.LATEST);

    @TempDir
    Path directory;

    @Test
    void aLongIdDoesNotMultiplyWithItsLinks() {
        try (IdentityStore identities = open()) {
            identities.apply(List.of(
                    new ShardView.ViewRecord(Links.key(1, "urn:a"), targets(1, 2)),
                    new ShardView.ViewRecord(Links.key(1, "urn:z"), targets(1, 2)),
                    new ShardView.ViewRecord(new byte[1], targets(1, 2)),
                    links(0, 1)));
            identities.apply(List.of(links(1, 50_000)));
            assertThat(sources(identities, 0)).isEmpty();
            assertThat(sources(identities, 1)).containsExactly("urn:a", SOURCE.id(), "urn:z");
            assertThat(identities
                            .neighbours(ONE, List.of(SOURCE.id()), true, 10)
                            .get(0))
                    .as("one more than the limit")
                    .hasSize(11);
        }
        assertThat(storedBytes()).isLessThan(3 << 20);
        try (IdentityStore identities = open()) {
            identities.apply(List.of(links(49_990, 50_010)));
            assertThat(sources(identities, 2)).isEmpty();
            assertThat(sources(identities, 49_990)).containsExactly(SOURCE.id());
            identities.apply(List.of(links(0, 0)));
        }
        assertThat(storedBytes()).isLessThan(200);
    }

    @Test
    void linksThatTheFirstReleaseIndexedAreFoundAndReplaced() {
        write(withoutAliases(0, 300).put(LinkKeys.outgoing(SOURCE), targets(0, 300)));
        try (IdentityStore identities = open()) {
            assertThat(sources(identities, 0)).containsExactly(SOURCE.id());
            identities.apply(List.of(links(100, 400)));
            assertMoved(identities);
        }
    }

    @Test
    void aChangeThatACrashInterruptedIsCompletedAtTheNextStart() {
        byte[] before = targets(0, 300);
        write(withoutAliases(0, 300)
                .put(LinkKeys.outgoing(SOURCE), targets(100, 400))
                .put(
                        LinkKeys.pending(SOURCE),
                        ByteBuffer.allocate(1 + before.length)
                                .put((byte) 0)
                                .put(before)
                                .array()));
        try (IdentityStore identities = open()) {
            assertMoved(identities);
        }
        assertThat(storedBytes()).isLessThan(50_000);
    }

    private static void assertMoved(IdentityStore identities) {
        assertThat(sources(identities, 0)).isEmpty();
        assertThat(sources(identities, 100)).containsExactly(SOURCE.id());
        assertThat(sources(identities, 399)).containsExactly(SOURCE.id());
    }

    private static RocksWriteBatch withoutAliases(int from, int to) {
        RocksWriteBatch changes = new RocksWriteBatch();
        Links.targets(targets(from, to))
                .forEach(
                        target -> changes.put(LinkKeys.incoming(target, LinkKeys.name(SOURCE, false), 1), new byte[0]));
        return changes;
    }

    private IdentityStore open() {
        return new IdentityStore(directory, 0, null, new UnindexedReporter(new SimpleMeterRegistry()));
    }

    private void write(RocksWriteBatch changes) {
        try (RocksDatabase rocks = new RocksDatabase(directory)) {
            rocks.write(changes);
        }
    }

    private long storedBytes() {
        AtomicLong bytes = new AtomicLong();
        try (RocksDatabase rocks = new RocksDatabase(directory)) {
            for (byte kind = 'a'; kind <= 'z'; kind++) {
                rocks.scan(
                        new byte[] {kind}, new byte[0], (key, value) -> bytes.addAndGet(key.length + value.length) > 0);
            }
        }
        return bytes.get();
    }

    private static List<String> sources(IdentityStore identities, int target) {
        return identities.neighbours(ONE, List.of("urn:t" + target), true, 10).get(0);
    }

    private static ShardView.ViewRecord links(int from, int to) {
        return new ShardView.ViewRecord(SOURCE.bytes(), targets(from, to));
    }

    private static byte[] targets(int from, int to) {
        return Links.value(IntStream.range(from, to).mapToObj(i -> "urn:t" + i).toList());
    }
}
