package dev.millrace.platform.log;

import java.time.Duration;

/**
 * The limits that the cluster puts on the hub's topics.
 *
 * @param recordBytes the largest record batch
 * @param tombstoneRetention how long a tombstone stays on the hub's own topics, and so how long a cache of one may go unused
 * @param pastMillis how far a record's timestamp may be behind the broker's clock
 * @param futureMillis how far it may be ahead
 */
public record TopicLimits(int recordBytes, Duration tombstoneRetention, long pastMillis, long futureMillis) {
    /** For a record's key, which is a URI of at most 16 KiB, and for headers and framing. */
    private static final int RECORD_OVERHEAD = 32 << 10;

    /** The largest entity whose records fit. Compression adds up to one byte in 255 to incompressible data. */
    public int entityBytes() {
        return Math.max(1, recordBytes - recordBytes / 255 - RECORD_OVERHEAD);
    }

    /**
     * The nearest timestamp that the broker accepts. Half of each limit is kept as a margin for delay and clock skew.
     */
    public long timestamp(long wanted, long now) {
        return Math.min(Math.max(wanted, now - pastMillis / 2), now + futureMillis / 2);
    }
}
