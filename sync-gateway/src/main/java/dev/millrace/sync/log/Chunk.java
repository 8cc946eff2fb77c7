package dev.millrace.sync.log;

import dev.millrace.schemas.json.JsonOutput;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** The committed records of one partition from one offset up to another, and their rendered forms, shared by all readers. */
public final class Chunk {
    /** What a record holds in memory beside its key and its value. */
    private static final int RECORD_OVERHEAD = 350;

    private static final int MOST_RENDERINGS = 4;

    /** One run of bytes for each record: that of record {@code i} lies between {@code ends[i - 1]} and {@code ends[i]}. */
    public record Rendered(byte[] bytes, int[] ends) {
        public int start(int record) {
            return record == 0 ? 0 : ends[record - 1];
        }
    }

    private final TopicPartition partition;
    private final long from;
    private final long to;
    private final List<ConsumerRecord<byte[], byte[]>> records;
    private final long[] offsets;
    private final long size;
    private final Map<Object, Rendered> renderings = new ConcurrentHashMap<>(4);
    private final AtomicLong renderedSize = new AtomicLong();

    Chunk(TopicPartition partition, long from, long to, List<ConsumerRecord<byte[], byte[]>> records) {
        this.partition = partition;
        this.from = from;
        this.to = to;
        this.records = records;
        this.offsets = new long[records.size()];
        long bytes = RECORD_OVERHEAD;
        for (int i = 0; i < offsets.length; i++) {
            ConsumerRecord<byte[], byte[]> record = records.get(i);
            offsets[i] = record.offset();
            bytes += RECORD_OVERHEAD + record.serializedKeySize() + record.serializedValueSize();
        }
        this.size = bytes;
    }

    TopicPartition partition() {
        return partition;
    }

    long from() {
        return from;
    }

    public long to() {
        return to;
    }

    public ConsumerRecord<byte[], byte[]> record(int index) {
        return records.get(index);
    }

    public long offset(int index) {
        return offsets[index];
    }

    /** The index of the first record at or after an offset. */
    public int indexOf(long offset) {
        int found = Arrays.binarySearch(offsets, offset);
        return found >= 0 ? found : -found - 1;
    }

    /** The memory that this holds, roughly. */
    long weight() {
        return size + renderedSize.get();
    }

    /** Whether {@link #rendered} would be quick enough for a network thread. */
    public boolean cheapToRender(Object form) {
        return size < 64 << 10 || renderings.containsKey(form);
    }

    /** The records in a form, which is written once for all who ask for an equal one. */
    public Rendered rendered(Object form, BiConsumer<ConsumerRecord<byte[], byte[]>, JsonOutput> write) {
        Rendered known = renderings.get(form);
        if (known != null) {
            return known;
        }
        if (renderings.size() >= MOST_RENDERINGS) {
            renderings.clear();
            renderedSize.set(0);
        }
        return renderings.computeIfAbsent(form, unused -> {
            JsonOutput out = new JsonOutput((int) Math.max(64, (size - (long) RECORD_OVERHEAD * offsets.length) / 2));
            int[] ends = new int[offsets.length];
            for (int i = 0; i < ends.length; i++) {
                write.accept(records.get(i), out);
                ends[i] = out.size();
            }
            renderedSize.addAndGet(out.size());
            return new Rendered(out.toBytes(), ends);
        });
    }
}
