package dev.millrace.sync.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.log.StoredRecords;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.Optional;
import java.util.stream.LongStream;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.record.TimestampType;

/** A dataset's topic whose chunks are all in the cache, so that reading it needs no broker. */
public final class InMemoryLog {

    public static final long DATASET = 2;

    private final ChunkReader chunks = new ChunkReader((name, config) -> {
        throw new AssertionError("read outside the cached chunks");
    });

    public static TopicPartition partition(int number) {
        return new TopicPartition("dataset", number);
    }

    /** Version 1 of the entity {@code urn:PARTITION:OFFSET}, with the offset in seconds as its timestamp. */
    static ConsumerRecord<byte[], byte[]> record(int partition, long offset) {
        String id = "urn:" + partition + ":" + offset;
        Part part = new Part(DATASET, 1, Encoded.of(Entity.builder(id).build()).stamp(Encoded.NEVER + 1));
        var sent = StoredRecords.change(partition(partition), id.getBytes(UTF_8), part);
        return new ConsumerRecord<>(
                sent.topic(),
                partition,
                offset,
                offset * 1_000,
                TimestampType.CREATE_TIME,
                -1,
                -1,
                sent.key(),
                sent.value(),
                sent.headers(),
                Optional.empty());
    }

    /** A chunk for a range of offsets, with records at some of them. */
    static LogChunk chunk(int partition, long from, long to, long... offsets) {
        return new LogChunk(
                partition(partition),
                from,
                to,
                LongStream.of(offsets)
                        .mapToObj(offset -> record(partition, offset))
                        .toList());
    }

    public InMemoryLog add(int partition, long from, long to, long... offsets) {
        chunks.add(chunk(partition, from, to, offsets));
        return this;
    }

    public ChunkReader chunks() {
        return chunks;
    }
}
