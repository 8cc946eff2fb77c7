package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.clients.producer.ProducerRecord;
import org.apache.kafka.clients.producer.RecordMetadata;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.TopicPartition;

/**
 * A transactional producer that has fenced every earlier one with its id. After any failure it must be closed.
 *
 * <p>It is {@linkplain #stale stale}, and accepts no new transaction, once one of its requests may still be in flight.
 * Without {@code transaction.version=2}, a delayed copy of one transaction's EndTxn would commit half of the next
 * (KAFKA-17754). The client retries a request only after closing its connection, so if no connection closed during a
 * transaction, no copy is in flight. The next producer has a higher epoch, which makes Kafka reject such copies. The
 * same covers a marker that the coordinator resends after a timeout, since {@link #awaitMarkers} gives up before that.
 */
public final class FencedProducer implements AutoCloseable {
    /** Kafka forgets a transactional id that is idle for a week. */
    private static final Duration MAX_IDLE_TIME = Duration.ofDays(1);

    private static final int BATCH_BYTES = 256 << 10;
    private static final int MAX_BUFFERED_BYTES = 8 << 20;
    private static final int TIMEOUT_MILLIS = (int) Deadline.REQUEST_TIMEOUT.toMillis();

    private record SentRecords(Future<RecordMetadata> first, Future<RecordMetadata> last) {}

    private final KafkaClients kafka;
    private final HangingTransactionCheck hanging;
    private final boolean losesMarkers;
    private final long connectionEpoch;
    private final Producer<byte[], byte[]> producer;
    private final KafkaClients.ReconnectSubscription reconnects;
    private final Metric closedConnections;
    private final Map<TopicPartition, SentRecords> sent = new HashMap<>();
    private Map<TopicPartition, Long> firstOffsets = Map.of();
    private Set<TopicPartition> awaitingMarkers = Set.of();
    private Object closedAtBegin = 0;
    private boolean requestInDoubt;
    private long bytesSent;
    private long bytesAtMark;
    private Future<?> mark = CompletableFuture.completedFuture(null);
    private Deadline idleLimit = Deadline.after(MAX_IDLE_TIME);

    /** @param losesMarkers false for the embedded broker, which has KAFKA-20734 fixed */
    public FencedProducer(
            KafkaClients kafka, HangingTransactionCheck hanging, int maxRecordBytes, boolean losesMarkers) {
        this.kafka = kafka;
        this.hanging = hanging;
        this.losesMarkers = losesMarkers;
        this.connectionEpoch = kafka.connectionEpoch();
        this.producer = createProducer(kafka, hanging.transactionalId(), maxRecordBytes);
        // Aborts a call that is blocked on a dropped broker.
        this.reconnects = kafka.onReconnect(() -> producer.close(Duration.ZERO));
        try {
            this.closedConnections = producer.metrics().values().stream()
                    .filter(metric -> metric.metricName().name().equals(ClientMetrics.CONNECTIONS_CLOSED))
                    .findFirst()
                    .orElseThrow();
            producer.initTransactions();
            hanging.onFenced();
        } catch (RuntimeException | Error e) {
            close();
            throw e;
        }
    }

    private static Producer<byte[], byte[]> createProducer(
            KafkaClients kafka, String transactionalId, int maxRecordBytes) {
        Map<String, Object> tuning = new HashMap<>();
        tuning.put(ProducerConfig.COMPRESSION_TYPE_CONFIG, "lz4");
        tuning.put(ProducerConfig.BATCH_SIZE_CONFIG, Math.min(BATCH_BYTES, maxRecordBytes / 2));
        tuning.put(ProducerConfig.LINGER_MS_CONFIG, 20);
        tuning.put(ProducerConfig.MAX_REQUEST_SIZE_CONFIG, maxRecordBytes);
        tuning.put(ProducerConfig.BUFFER_MEMORY_CONFIG, KafkaClients.MAX_RECORD_BYTES + (1L << 20));
        tuning.put(ProducerConfig.MAX_BLOCK_MS_CONFIG, 3 * TIMEOUT_MILLIS);
        tuning.put(ProducerConfig.REQUEST_TIMEOUT_MS_CONFIG, TIMEOUT_MILLIS);
        tuning.put(ProducerConfig.DELIVERY_TIMEOUT_MS_CONFIG, 3 * TIMEOUT_MILLIS);
        tuning.put(ProducerConfig.TRANSACTION_TIMEOUT_CONFIG, 600_000);
        return kafka.producer(
                tuning,
                Map.of(
                        ProducerConfig.TRANSACTIONAL_ID_CONFIG,
                        transactionalId,
                        ProducerConfig.CLIENT_ID_CONFIG,
                        transactionalId,
                        ProducerConfig.ENABLE_IDEMPOTENCE_CONFIG,
                        true,
                        ProducerConfig.ACKS_CONFIG,
                        "all"));
    }

    /** Whether this producer must be replaced before the next transaction. */
    public boolean stale() {
        return requestInDoubt || idleLimit.isExpired() || connectionEpoch != kafka.connectionEpoch();
    }

    /** Whether a record has been sent since the last commit. */
    public boolean inTransaction() {
        return !sent.isEmpty();
    }

    /** Begins a transaction if there is none. The record must name its partition. */
    public void send(ProducerRecord<byte[], byte[]> record) {
        if (sent.isEmpty()) {
            begin();
        }
        Future<RecordMetadata> future = producer.send(record);
        limitBuffered(record, future);
        TopicPartition partition = new TopicPartition(record.topic(), record.partition());
        SentRecords before = sent.get(partition);
        sent.put(partition, new SentRecords(before == null ? future : before.first, future));
    }

    /**
     * The producer's buffer must fit the largest record, and it never gives back what it has filled with batches. So this waits
     * long before it is full. A failure is left for the commit to report.
     */
    private void limitBuffered(ProducerRecord<byte[], byte[]> record, Future<RecordMetadata> future) {
        int size = record.key().length + (record.value() == null ? 0 : record.value().length);
        bytesSent += size;
        if (bytesSent - bytesAtMark > MAX_BUFFERED_BYTES / 2) {
            Threads.awaitDone(size > MAX_BUFFERED_BYTES / 2 ? future : mark, Deadline.REQUEST_TIMEOUT);
            mark = future;
            bytesAtMark = bytesSent;
        }
    }

    /** Waits until Kafka has every record sent so far. They are not committed yet. */
    public void flush() {
        producer.flush();
    }

    private void begin() {
        if (requestInDoubt) {
            throw new IllegalStateException("a stale producer was asked for a transaction");
        }
        awaitMarkers();
        closedAtBegin = closedConnections.metricValue();
        producer.beginTransaction();
    }

    /** Commits what was sent, and returns the offset after its last record on each partition. */
    public Map<TopicPartition, Long> commit() {
        if (sent.isEmpty()) {
            return Map.of();
        }
        producer.commitTransaction();
        requestInDoubt = !closedAtBegin.equals(closedConnections.metricValue());
        idleLimit = Deadline.after(MAX_IDLE_TIME);
        Map<TopicPartition, Long> firsts = new HashMap<>();
        Map<TopicPartition, Long> ends = new HashMap<>();
        sent.forEach((partition, records) -> {
            firsts.put(partition, Threads.result(records.first).offset());
            ends.put(partition, Threads.result(records.last).offset() + 1);
        });
        sent.clear();
        firstOffsets = firsts;
        if (losesMarkers) {
            hanging.onCommitted(firsts);
            awaitingMarkers = firsts.keySet();
        }
        return ends;
    }

    /** The offset of the first record on a partition that the last commit wrote to. */
    public long firstOffset(TopicPartition partition) {
        return requireNonNull(firstOffsets.get(partition));
    }

    /**
     * Throws if Kafka has lost a marker of the last commit. An idle writer calls it too, as readers are blocked
     * meanwhile.
     */
    public void awaitMarkers() {
        hanging.awaitMarkers(awaitingMarkers);
        awaitingMarkers = Set.of();
    }

    /** Leaves an open transaction to the next producer, whose fencing aborts it. */
    @Override
    public void close() {
        reconnects.close();
        producer.close(Duration.ZERO);
    }
}
