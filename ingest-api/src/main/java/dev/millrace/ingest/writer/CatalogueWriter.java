package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.ingest.core.Entry;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.CatalogueLog;
import dev.millrace.platform.cluster.Moved;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Records;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.jspecify.annotations.Nullable;

/** The catalogue's one writer. It works on a thread of its own, so that a caller can give up when Kafka is away. */
final class CatalogueWriter implements CatalogueLog, AutoCloseable {
    private static final Duration OPEN_INTERVAL = Duration.ofMillis(200);

    private record Append(long position, List<Entry> entries, CompletableFuture<Outcome> outcome) {}

    private final Platform platform;
    private final HangingTransactionCheck hanging;
    private final TopicPartition topic;
    private final java.util.concurrent.BlockingQueue<Append> queue = new LinkedBlockingQueue<>();
    private final BackgroundLoop loop;
    private @Nullable FencedProducer producer;
    private boolean openedBefore;
    private long end;

    CatalogueWriter(Platform platform, HangingTransactionCheck hanging) {
        this.platform = platform;
        this.hanging = hanging;
        this.topic = platform.topics().catalogue();
        this.loop = new BackgroundLoop("catalogue-writer", Duration.ZERO, this::step, this::release);
        loop.start();
        platform.catalogue().log().host(0, this);
    }

    @Override
    public Outcome append(long position, List<Entry> entries) {
        Append append = new Append(position, entries, new CompletableFuture<>());
        queue.add(append);
        if (loop.stopped() && queue.remove(append)) {
            throw new Moved();
        }
        if (!Threads.done(append.outcome, Deadline.PATIENCE)) {
            throw queue.remove(append) ? Kafka.unreachable() : Placement.outcomeUnknown("Kafka is unreachable");
        }
        return Threads.result(append.outcome);
    }

    private void step() {
        try {
            FencedProducer open = keepOpen();
            Append append = queue.poll(OPEN_INTERVAL.toMillis(), TimeUnit.MILLISECONDS);
            if (append == null) {
                if (open != null && !open.stale()) {
                    open.awaitMarkers();
                }
            } else if (open == null || open.stale() || loop.stopped()) {
                append.outcome.completeExceptionally(new Moved());
            } else {
                serve(open, append);
            }
        } catch (InterruptedException e) {
            loop.stop();
        } catch (RuntimeException | Error e) {
            closeProducer();
            throw e;
        }
    }

    /** Opening settles what a predecessor left open, which holds back every node's catalogue until then. */
    private @Nullable FencedProducer keepOpen() {
        if (producer != null && producer.stale()) {
            closeProducer();
        }
        if (producer == null && (!openedBefore || platform.catalogue().log().assignedHere(0))) {
            openedBefore = true;
            FencedProducer opened = platform.fencedProducer(hanging);
            producer = opened;
            hanging.require(List.of(topic));
            platform.watermarks().forgetAll();
            end = platform.watermarks().highWatermarks(List.of(topic))[0];
            platform.catalogue().await(end);
            if (!platform.catalogue().founded()) {
                write(opened, platform.catalogue().founding().entries());
                return keepOpen();
            }
        }
        return producer;
    }

    private void serve(FencedProducer open, Append append) {
        try {
            boolean current = append.position >= end;
            if (current) {
                write(open, append.entries);
            }
            append.outcome.complete(new Outcome(current, end));
        } catch (RuntimeException | Error e) {
            append.outcome.completeExceptionally(
                    Threads.cause(e, RecordTooLargeException.class) != null
                            ? Kafka.recordTooLarge()
                            : Placement.outcomeUnknown("Kafka did not confirm the change to the catalogue"));
            throw e;
        }
    }

    private void write(FencedProducer open, List<Entry> entries) {
        entries.forEach(entry -> open.send(Records.of(topic, entry.key().getBytes(UTF_8), entry.value())));
        end = open.commit().getOrDefault(topic, end);
        platform.watermarks().committed(topic, end);
    }

    private void closeProducer() {
        FencedProducer open = producer;
        producer = null;
        if (open != null) {
            open.close();
        }
    }

    private void release() {
        for (Append append = queue.poll(); append != null; append = queue.poll()) {
            append.outcome.completeExceptionally(new Moved());
        }
        closeProducer();
    }

    @Override
    public void close() {
        platform.catalogue().log().drop(0, this);
        loop.stop();
        queue.add(new Append(-1, List.of(), new CompletableFuture<>()));
        loop.close(Duration.ofMillis(500));
    }
}
