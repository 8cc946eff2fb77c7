package dev.millrace.ingest.writer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueLog;
import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.StoredRecords;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.BackgroundLoop;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RecordTooLargeException;
import org.jspecify.annotations.Nullable;

/** The catalogue's single writer. It has its own thread, so that a caller can time out when Kafka is unreachable. */
final class CatalogueWriter implements CatalogueLog, AutoCloseable {
    private static final Duration POLL_TIMEOUT = Duration.ofMillis(200);

    private record PendingAppend(
            long position, List<CatalogueEntry> entries, CompletableFuture<AppendResult> outcome) {}

    private final WriterClients clients;
    private final Catalogue catalogue;
    private final Watermarks watermarks;
    private final HangingTransactionCheck hanging;
    private final TopicPartition topic;
    private final BlockingQueue<PendingAppend> queue = new LinkedBlockingQueue<>();
    private final BackgroundLoop loop;
    private @Nullable FencedProducer producer;
    private boolean openedBefore;
    private long end;

    CatalogueWriter(WriterClients clients, Catalogue catalogue, Watermarks watermarks, TopicPartition topic) {
        this.clients = clients;
        this.catalogue = catalogue;
        this.watermarks = watermarks;
        this.hanging = clients.hangingTransactionCheck("catalogue-writer");
        this.topic = topic;
        this.loop = new BackgroundLoop("catalogue-writer", Duration.ZERO, this::step, this::release);
        loop.start();
        catalogue.log().host(0, this);
    }

    @Override
    public AppendResult append(long position, List<CatalogueEntry> entries) {
        PendingAppend append = new PendingAppend(position, entries, new CompletableFuture<>());
        queue.add(append);
        if (loop.stopped() && queue.remove(append)) {
            throw new PartitionMovedException();
        }
        if (!Threads.awaitDone(append.outcome, Deadline.REQUEST_TIMEOUT)) {
            throw queue.remove(append) ? KafkaClients.unreachable() : Placement.outcomeUnknown("Kafka is unreachable");
        }
        return Threads.result(append.outcome);
    }

    private void step() {
        try {
            FencedProducer open = ensureProducer();
            PendingAppend append = queue.poll(POLL_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS);
            if (append == null) {
                if (open != null && !open.stale()) {
                    open.awaitMarkers();
                }
            } else if (open == null || open.stale() || loop.stopped()) {
                append.outcome.completeExceptionally(new PartitionMovedException());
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

    /** Opening aborts or completes the previous writer's open transaction, which blocks every node's catalogue. */
    private @Nullable FencedProducer ensureProducer() {
        if (producer != null && producer.stale()) {
            closeProducer();
        }
        if (producer == null && (!openedBefore || catalogue.log().assignedHere(0))) {
            openedBefore = true;
            FencedProducer opened = clients.producer(hanging);
            producer = opened;
            hanging.requireNone(List.of(topic));
            watermarks.invalidate();
            end = watermarks.highWatermarks(List.of(topic))[0];
            catalogue.await(end);
            if (!catalogue.isInitialised()) {
                write(opened, catalogue.initialEntries().entries());
                return ensureProducer();
            }
        }
        return producer;
    }

    private void serve(FencedProducer open, PendingAppend append) {
        try {
            boolean current = append.position >= end;
            if (current) {
                write(open, append.entries);
            }
            append.outcome.complete(new AppendResult(current, end));
        } catch (RuntimeException | Error e) {
            append.outcome.completeExceptionally(
                    Threads.findCause(e, RecordTooLargeException.class) != null
                            ? KafkaClients.recordTooLarge()
                            : Placement.outcomeUnknown("Kafka did not confirm the change to the catalogue"));
            throw e;
        }
    }

    private void write(FencedProducer open, List<CatalogueEntry> entries) {
        entries.forEach(entry -> open.send(StoredRecords.of(topic, entry.key().getBytes(UTF_8), entry.value())));
        end = open.commit().getOrDefault(topic, end);
        watermarks.recordCommit(topic, end);
    }

    private void closeProducer() {
        FencedProducer open = producer;
        producer = null;
        if (open != null) {
            open.close();
        }
    }

    private void release() {
        for (PendingAppend append = queue.poll(); append != null; append = queue.poll()) {
            append.outcome.completeExceptionally(new PartitionMovedException());
        }
        closeProducer();
    }

    @Override
    public void close() {
        catalogue.log().drop(0, this);
        loop.stop();
        queue.add(new PendingAppend(-1, List.of(), new CompletableFuture<>()));
        loop.close(Duration.ofMillis(500));
    }
}
