package dev.millrace.platform.memory;

/**
 * How a node divides its heap. The part that is not listed here is for Spring, the embedded broker, the writers and the buffers
 * of Kafka's clients.
 *
 * @param heap the most that the JVM can use, which some collectors put a tenth below {@code -Xmx}
 */
public record HeapPlan(long heap) {
    private static final long MIB = 1 << 20;
    private static final long FIXED_BYTES = 96 * MIB;

    /** Reading, writing or indexing one entity can take this many times the entity limit, beside the other uses. */
    private static final int HEAP_PER_ENTITY_BYTE = 22;

    public static HeapPlan ofProcess() {
        return new HeapPlan(Runtime.getRuntime().maxMemory());
    }

    /** For the leases that outgrow {@link MemoryBudget#SMALL_LEASE_BYTES}. It is also the most that one request can have. */
    public long largeLeases() {
        return Math.max(heap / 4, (heap - 240 * MIB) / 5 * 4);
    }

    public long smallLeases() {
        return heap / 16;
    }

    /** What the views, the writers and calls from other nodes may take beyond {@link #largeLeases}. */
    public long headroom() {
        return heap / 8;
    }

    /** For what responses remember while they wait for their clients. */
    public long retained() {
        return heap / 32;
    }

    /** For bodies that are being received or sent. What does not fit goes to disk. */
    public long spools() {
        return heap / 20;
    }

    /** For the large entries of the catalogue. */
    public long catalogue() {
        return heap / 32;
    }

    /** For what merged feeds know of large sameAs clusters. */
    public long clusterCache() {
        return heap / 48;
    }

    public long feedCache() {
        return Math.min(Math.max(heap / 16, (heap - 256 * MIB) / 6), 512 * MIB);
    }

    /** The highest entity limit that this heap supports. */
    public long entityBytes() {
        return Math.max(0, heap - FIXED_BYTES) / HEAP_PER_ENTITY_BYTE;
    }

    /** The {@code -Xmx}, in MiB, that supports an entity limit with any collector. */
    public static long mebibytesFor(long entityBytes) {
        return ((FIXED_BYTES + HEAP_PER_ENTITY_BYTE * entityBytes) / MIB * 8 / 7 + 63) / 64 * 64;
    }
}
