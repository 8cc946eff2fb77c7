package dev.millrace.platform.log;

import java.time.Duration;

/**
 * What the cluster lets the hub's topics do.
 *
 * @param recordBytes the largest batch of records
 * @param removalsKept how long a removal stays on the hub's own topics, and so how long a copy of one may lie unused
 * @param pastMillis how far a record's timestamp may lie before the broker's clock
 * @param futureMillis how far it may lie after it
 */
public record TopicLimits(int recordBytes, Duration removalsKept, long pastMillis, long futureMillis) {
    /** For a record's key, which is a URI of at most 16 KiB, and for headers and framing. */
    private static final int RECORD_OVERHEAD = 32 << 10;

    /** The largest entity whose records fit. Compression adds up to one byte in 255 to data that it cannot shorten. */
    public int entityBytes() {
        return Math.max(1, recordBytes - recordBytes / 255 - RECORD_OVERHEAD);
    }

    /** The nearest timestamp that the broker takes. Half of each allowance is left for delays and for its own clock. */
    public long timestamp(long wanted, long now) {
        return Math.min(Math.max(wanted, now - pastMillis / 2), now + futureMillis / 2);
    }
}
