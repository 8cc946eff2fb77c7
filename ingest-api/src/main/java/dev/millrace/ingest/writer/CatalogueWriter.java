package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.core.Entry;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.CatalogueLog;
import dev.millrace.platform.cluster.Moved;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Records;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The catalogue's one writer. It works on a thread of its own, so that a caller can give up when Kafka is away. */
final class CatalogueWriter implements CatalogueLog, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(CatalogueWriter.class);

    private final Platform platform;
    private final TopicPartition topic;
    private final ScheduledExecutorService thread =
            Executors.newSingleThreadScheduledExecutor(Threads.named("catalogue-writer"));
    private volatile @Nullable KafkaProducer<byte[], byte[]> producer;
    private boolean openedBefore;
    private long end;
    private Deadline idleLimit = Deadline.after(Kafka.LONGEST_IDLE);

    CatalogueWriter(Platform platform) {
        this.platform = platform;
        this.topic = platform.topics().catalogue();
        thread.scheduleWithFixedDelay(this::keepOpen, 0, 200, TimeUnit.MILLISECONDS);
        platform.catalogue().log().host(0, this);
    }

    @Override
    public Outcome append(long position, List<Entry> entries) {
        Future<Outcome> outcome;
        try {
            outcome = thread.submit(() -> write(position, entries));
        } catch (RejectedExecutionException closed) {
            throw new Moved();
        }
        if (!Threads.done(outcome, Deadline.PATIENCE)) {
            outcome.cancel(false);
            throw Placement.outcomeUnknown("Kafka is unreachable");
        }
        return Threads.result(outcome);
    }

    /** Opening settles what a predecessor left open, which holds back every node's catalogue until then. */
    private void keepOpen() {
        try {
            if (idleLimit.passed()) {
                closeProducer();
            }
            if (producer == null && (!openedBefore || platform.catalogue().log().assignedHere(0))) {
                openedBefore = true;
                idleLimit = Deadline.after(Kafka.LONGEST_IDLE);
                producer = platform.kafka().fencedProducer(platform.topics().name("catalogue-writer"));
                platform.watermarks().forgetAll();
                end = platform.watermarks().highWatermarks(List.of(topic))[0];
                platform.catalogue().await(end);
                if (!platform.catalogue().founded()) {
                    write(end, platform.catalogue().founding().entries());
                }
            }
        } catch (RuntimeException e) {
            drop(e);
        }
    }

    private Outcome write(long position, List<Entry> entries) {
        KafkaProducer<byte[], byte[]> open = producer;
        if (open == null) {
            throw new Moved();
        }
        if (position < end) {
            return new Outcome(false, end);
        }
        try {
            open.beginTransaction();
            var sent = entries.stream()
                    .map(entry -> open.send(Records.of(topic, entry.key().getBytes(UTF_8), entry.value())))
                    .toList();
            open.commitTransaction();
            idleLimit = Deadline.after(Kafka.LONGEST_IDLE);
            end = Threads.result(sent.get(sent.size() - 1)).offset() + 1;
            platform.watermarks().committed(topic, end);
            return new Outcome(true, end);
        } catch (RuntimeException e) {
            drop(e);
            throw Placement.outcomeUnknown("Kafka did not confirm the change to the catalogue");
        }
    }

    private void drop(RuntimeException cause) {
        if (!thread.isShutdown()) {
            LOG.warn("The catalogue's writer failed, and starts again: {}", cause.toString());
        }
        closeProducer();
    }

    private void closeProducer() {
        KafkaProducer<byte[], byte[]> open = producer;
        producer = null;
        if (open != null) {
            open.close(Duration.ZERO);
        }
    }

    @Override
    public void close() {
        platform.catalogue().log().drop(0, this);
        Future<?> closed = thread.submit(this::closeProducer);
        thread.shutdown();
        if (!Threads.done(closed, Duration.ofMillis(500))) {
            thread.shutdownNow();
            closeProducer();
        }
    }
}
