package dev.millrace.ingest.writer;

import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;

/** The consumer with which a writer reads committed records back, to rebuild its index or to copy a dataset. */
final class ReplayReader implements AutoCloseable {

    private static final Duration POLL_TIMEOUT = Duration.ofMillis(200);

    /** Committed records, and the offset at which to continue. */
    record Polled(List<ConsumerRecord<byte[], byte[]>> records, long next) {}

    private final LogReader reader;
    private final HangingTransactionCheck hanging;
    private final HangingTransactionCheck hangingLarge;
    private final Watermarks watermarks;
    private final MeterRegistry meters;
    private final Runnable onProgress;
    private final AtomicLong remaining = new AtomicLong();
    private final Gauge remainingGauge;

    ReplayReader(
            int partition,
            LogReader reader,
            HangingTransactionCheck hanging,
            HangingTransactionCheck hangingLarge,
            Watermarks watermarks,
            MeterRegistry meters,
            Runnable onProgress) {
        this.reader = reader;
        this.hanging = hanging;
        this.hangingLarge = hangingLarge;
        this.watermarks = watermarks;
        this.meters = meters;
        this.onProgress = onProgress;
        this.remainingGauge = Gauge.builder("millrace.writer.rebuild.remaining.offsets", remaining::get)
                .description("What a writer has yet to read of the dataset whose index it is rebuilding")
                .tag("partition", Integer.toString(partition))
                .register(meters);
    }

    /** The high watermarks. Fails if a hanging transaction would keep a reader from reaching them. */
    long[] ends(List<TopicPartition> partitions) {
        hanging.requireNone(partitions);
        if (hangingLarge.knowsProducer()) {
            hangingLarge.requireNone(partitions);
        }
        return watermarks.highWatermarks(partitions);
    }

    /** The next committed records at or after an offset. */
    Polled read(TopicPartition partition, long offset) {
        reader.readFrom(partition, offset);
        for (Deadline deadline = Deadline.after(Deadline.REQUEST_TIMEOUT); !deadline.isExpired(); ) {
            var polled = reader.poll(POLL_TIMEOUT);
            long next = reader.position(partition);
            if (next > offset) {
                onProgress.run();
                return new Polled(polled.records(partition), next);
            }
        }
        throw Problem.unavailable("Kafka is unreachable, or an open transaction holds " + partition + " back at offset "
                + offset + "; nothing was stored");
    }

    /** Frees the consumer, which keeps its last response. The next read opens another. */
    void disconnect() {
        reader.disconnect();
    }

    void reportRemaining(long offsets) {
        remaining.set(offsets);
    }

    @Override
    public void close() {
        meters.remove(remainingGauge);
        reader.close();
    }
}
