package dev.millrace.sync.subscribers;

import static dev.millrace.sync.log.InMemoryLog.partition;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.sync.log.ChunkReader;
import dev.millrace.sync.log.InMemoryLog;
import java.util.List;
import java.util.function.Predicate;
import org.junit.jupiter.api.Test;

class SubscriberLagTest {

    private static final long NOW_MILLIS = 100_000;

    private final ChunkReader chunks =
            new InMemoryLog().add(0, 0, 10, 1, 5).add(0, 10, 50, 20, 40, 45).chunks();

    @Test
    void changesAreCountedRatherThanOffsetsSubtracted() {
        assertThat(lag(2, 41, key -> true)).isEqualTo(new SubscriberLag(3, 95));
    }

    @Test
    void aSubscriberWithOnlyMarkersAheadIsNotBehind() {
        assertThat(lag(46, 50, key -> true)).isEqualTo(new SubscriberLag(0, 0));
    }

    @Test
    void recordsOfOtherFeedsAreIgnored() {
        assertThat(lag(0, 50, key -> new String(key, UTF_8).equals("urn:0:40"))).isEqualTo(new SubscriberLag(1, 60));
    }

    private SubscriberLag lag(long offset, long end, Predicate<byte[]> counts) {
        return SubscriberLag.measure(
                chunks, List.of(partition(0)), new long[] {offset}, new long[] {end}, counts, NOW_MILLIS);
    }
}
