package dev.millrace.sync.log;

import dev.millrace.ingest.core.Provenance;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * The committed records of one partition in a range of offsets, and their rendered forms, shared by all readers. The
 * records are packed into a few arrays, because garbage collection of one object per record would cost more than the
 * rest of a replay.
 */
public final class LogChunk {
    private static final int CHUNK_OVERHEAD = 500;

    /** Estimated heap bytes of a record, not counting its key and value. */
    private static final int RECORD_OVERHEAD = 40;

    private static final int MAX_RENDERINGS = 4;
    private static final int MAX_RENDERED_BYTES = 8 << 20;
    private static final int MAX_CHEAP_BYTES = 40 << 10;
    private static final int MAX_UNSCANNED_BYTES = 4 << 10;
    private static final int KEY = 0;
    private static final int VALUE = 1;
    private static final int EXACT = 2;
    private static final int PROVENANCE = 3;
    private static final int FIELDS = 4;

    /** The rendered records: the bytes of record {@code i} lie between {@code ends[i - 1]} and {@code ends[i]}. */
    public record RenderedChunk(byte[] bytes, int[] ends) {
        public int start(int record) {
            return record == 0 ? 0 : ends[record - 1];
        }
    }

    private final TopicPartition partition;
    private final long from;
    private final long to;
    private final long[] offsets;
    private final long[] timestamps;
    private final long[] versions;
    private final byte[] bytes;
    private final int largestRecord;

    /** Where each field of each record starts in the bytes, and where the last one ends. */
    private final int[] starts;

    private final Map<Object, RenderedChunk> renderings = new ConcurrentHashMap<>(4);
    private final AtomicLong renderedSize = new AtomicLong();
    private volatile long largestFootprint = -1;

    /** Why a record cannot be read. It is thrown at whoever reads the records, not at the thread that fetched them. */
    private @Nullable Problem unreadable;

    LogChunk(TopicPartition partition, long from, long to, List<ConsumerRecord<byte[], byte[]>> records) {
        this.partition = partition;
        this.from = from;
        this.to = to;
        offsets = new long[records.size()];
        timestamps = new long[offsets.length];
        versions = new long[offsets.length];
        byte[][] fields = new byte[offsets.length * FIELDS][];
        for (int i = 0; i < offsets.length; i++) {
            copyRecord(records.get(i), i, fields);
        }
        starts = new int[fields.length + 1];
        for (int i = 0; i < fields.length; i++) {
            starts[i + 1] = Math.addExact(starts[i], fields[i] == null ? 0 : fields[i].length);
        }
        largestRecord = IntStream.range(0, offsets.length)
                .map(i -> starts[(i + 1) * FIELDS] - starts[i * FIELDS])
                .max()
                .orElse(0);
        bytes = new byte[starts[fields.length]];
        for (int i = 0; i < fields.length; i++) {
            if (fields[i] != null) {
                System.arraycopy(fields[i], 0, bytes, starts[i], fields[i].length);
            }
        }
    }

    private void copyRecord(ConsumerRecord<byte[], byte[]> record, int index, byte[][] fields) {
        offsets[index] = record.offset();
        timestamps[index] = record.timestamp();
        fields[index * FIELDS + KEY] = record.key();
        fields[index * FIELDS + VALUE] = record.value();
        try {
            StoredRecords.StoredHeaders headers = StoredRecords.headers(record);
            versions[index] = headers.version();
            if (headers.exact() != null) {
                fields[index * FIELDS + EXACT] = headers.exact();
            }
            if (headers.provenance() != null) {
                fields[index * FIELDS + PROVENANCE] = headers.provenance();
            }
        } catch (Problem problem) {
            unreadable = problem;
        }
    }

    public TopicPartition partition() {
        return partition;
    }

    long from() {
        return from;
    }

    public long to() {
        return to;
    }

    public long offset(int index) {
        return offsets[index];
    }

    public long version(int index) {
        return versions[index];
    }

    public long timestamp(int index) {
        return timestamps[index];
    }

    public byte[] key(int index) {
        return field(index, KEY);
    }

    /** Empty for a tombstone. */
    public byte[] value(int index) {
        return field(index, VALUE);
    }

    /** The stored {@link Provenance} of a version, or null. */
    public byte @Nullable [] provenance(int index) {
        int at = index * FIELDS + PROVENANCE;
        return starts[at] == starts[at + 1] ? null : field(index, PROVENANCE);
    }

    /** A record of a dataset's topic. */
    public Part part(long dataset, int index) {
        int exact = index * FIELDS + EXACT;
        return new Part(
                dataset,
                versions[index],
                new Encoded(value(index), starts[exact] == starts[exact + 1] ? null : field(index, EXACT)));
    }

    /** What it takes to decode and render the most costly record of a dataset's topic. */
    public long largestFootprint() {
        if (largestFootprint < 0) {
            long largest = 0;
            if (largestRecord <= MAX_UNSCANNED_BYTES) {
                largest = Footprint.ofJson(largestRecord, largestRecord / 2);
            } else {
                MemoryLease.useForEntity((long) bytes.length + largestRecord);
                for (int i = 0; i < offsets.length; i++) {
                    largest = Math.max(largest, Footprint.of(part(0, i).encoded()));
                }
            }
            largestFootprint = largest;
        }
        return largestFootprint;
    }

    /** Whether a record of a dataset's topic has a hub's headers but a malformed value. If so, this logs it. */
    public boolean isMalformed(int index) {
        boolean malformed = !StoredRecords.isWellFormed(part(0, index).encoded());
        if (malformed) {
            StoredRecords.warnSkipped(partition.topic(), partition.partition(), offsets[index]);
        }
        return malformed;
    }

    private byte[] field(int index, int field) {
        if (unreadable != null) {
            throw unreadable;
        }
        return Arrays.copyOfRange(bytes, starts[index * FIELDS + field], starts[index * FIELDS + field + 1]);
    }

    /** The index of the first record at or after an offset. */
    public int indexOf(long offset) {
        int found = Arrays.binarySearch(offsets, offset);
        return found >= 0 ? found : -found - 1;
    }

    /** The estimated heap size in bytes. */
    public long weight() {
        return CHUNK_OVERHEAD + (long) RECORD_OVERHEAD * offsets.length + bytes.length + renderedSize.get();
    }

    /** The size of the records, without their renderings. */
    public int recordBytes() {
        return bytes.length;
    }

    /** The size of the largest record. */
    public int largestRecord() {
        return largestRecord;
    }

    /** Whether {@link #rendered} would be fast enough for an event loop thread, and each record small enough to copy there. */
    public boolean isCheapToRender(Object format) {
        return bytes.length < MAX_CHEAP_BYTES || (largestRecord < MAX_CHEAP_BYTES && isRendered(format));
    }

    public boolean isRendered(Object format) {
        return renderings.containsKey(format);
    }

    /** The records in a format. They are rendered once, and shared by all who ask for an equal format. */
    public RenderedChunk rendered(Object format, ObjIntConsumer<JsonOutput> write) {
        RenderedChunk known = renderings.get(format);
        if (known != null) {
            return known;
        }
        if (renderings.size() >= MAX_RENDERINGS || renderedSize.get() > MAX_RENDERED_BYTES) {
            renderings.clear();
            renderedSize.set(0);
        }
        return renderings.computeIfAbsent(format, unused -> {
            JsonOutput out = new JsonOutput(bytes.length / 3 * 2 + 64);
            int[] ends = new int[offsets.length];
            for (int i = 0; i < ends.length; i++) {
                write.accept(out, i);
                ends[i] = out.size();
            }
            renderedSize.addAndGet(out.size());
            return new RenderedChunk(out.toBytes(), ends);
        });
    }
}
