package dev.millrace.platform.log;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Collection;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.ApiException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.errors.UnsupportedVersionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds transactions of one transactional id that the coordinator has ended, but whose marker never reached a
 * partition. Brokers with the bug KAFKA-20734 leave one on a partition that had no leader at the time. Readers stop
 * there, and the producer's next transaction would commit or abort it too, whatever its real outcome was.
 *
 * <p>A check outlives its producers, so it remembers which transactions Kafka reported as committed, and writes their
 * missing markers. An operator must decide on any other.
 */
public final class HangingTransactionCheck {
    private static final Logger LOG = LoggerFactory.getLogger(HangingTransactionCheck.class);
    private static final Duration MARKER_TIMEOUT = Duration.ofSeconds(5);
    private static final long MAX_BACKOFF_MILLIS = 50;

    private final KafkaClients kafka;
    private final String transactionalId;
    private final Counter repaired;
    private final Counter refused;

    /** The first offset on each partition of committed transactions whose markers have not been seen. */
    private final Map<TopicPartition, Long> committed = new ConcurrentHashMap<>();

    private volatile long producerId = -1;

    public HangingTransactionCheck(KafkaClients kafka, String transactionalId, MeterRegistry meters) {
        this.kafka = kafka;
        this.transactionalId = transactionalId;
        this.repaired = counter(meters, "repaired");
        this.refused = counter(meters, "refused");
    }

    private static Counter counter(MeterRegistry meters, String outcome) {
        return Counter.builder("millrace.hanging.transactions")
                .description("Times that a writer met a transaction whose marker Kafka had lost")
                .tag("outcome", outcome)
                .register(meters);
    }

    String transactionalId() {
        return transactionalId;
    }

    /** Whether this process has opened a producer with the id, without which it can recognise no transaction. */
    public boolean knowsProducer() {
        return producerId >= 0;
    }

    void onCommitted(Map<TopicPartition, Long> firstOffsets) {
        committed.putAll(firstOffsets);
    }

    /** Waits until these partitions have the marker of the last commit. On timeout the producer must be closed. */
    void awaitMarkers(Set<TopicPartition> partitions) {
        Set<TopicPartition> waiting = new HashSet<>(partitions);
        Deadline deadline = Deadline.after(MARKER_TIMEOUT);
        for (int attempt = 0; !waiting.isEmpty(); attempt++) {
            if (deadline.isExpired()) {
                throw Problem.unavailable("Kafka has not ended a committed transaction on " + waiting);
            }
            Threads.sleep(Duration.ofMillis(Math.min(attempt / 2, MAX_BACKOFF_MILLIS)));
            // A stable offset beyond the transaction's start is proof from any broker, so it needs no confirmation.
            KafkaClients.await(kafka.askLeadersUnconfirmed(waiting, OffsetLookup.LAST_STABLE))
                    .forEach((partition, stable) -> {
                        if (stable > committed.getOrDefault(partition, -1L)) {
                            waiting.remove(partition);
                        }
                    });
            // Another producer's transaction may hold the stable offset back.
            if (attempt > 0) {
                waiting.retainAll(open(waiting).stream()
                        .filter(this::isCommitted)
                        .map(OpenTransaction::partition)
                        .toList());
            }
        }
        committed.keySet().removeAll(partitions);
    }

    /** Called for a new producer, whose fencing has made the coordinator complete every earlier transaction. */
    void onFenced() {
        try {
            producerId = KafkaClients.await(kafka.admin()
                            .describeTransactions(List.of(transactionalId))
                            .description(transactionalId))
                    .producerId();
        } catch (UnsupportedVersionException | AuthorizationException e) {
            unsupported(e);
        }
        for (TopicPartition partition : List.copyOf(committed.keySet())) {
            try {
                requireNone(List.of(partition));
            } catch (UnknownTopicOrPartitionException deleted) {
                committed.remove(partition);
            } catch (Problem problem) {
                // Only a writer that needs this partition has to stop, and it checks again.
                LOG.debug("A transaction on {} is still open", partition, problem);
            }
        }
    }

    /** Throws if a transaction hangs on one of the partitions. The current producer must not have written to them. */
    public void requireNone(List<TopicPartition> partitions) {
        for (OpenTransaction open : open(partitions)) {
            if (isCommitted(open)) {
                repair(open);
            } else if (open.producerId() == producerId) {
                throw refusal(open, null);
            }
        }
        partitions.forEach(committed::remove);
    }

    private void repair(OpenTransaction open) {
        try {
            writeCommitMarker(kafka, open);
        } catch (ApiException e) {
            throw refusal(open, e);
        }
        repaired.increment();
        LOG.warn(
                "Kafka lost the end of the committed transaction at offset {} of {}. The hub has written it",
                open.firstOffset(),
                open.partition());
    }

    private Problem refusal(OpenTransaction open, @Nullable ApiException repairFailure) {
        refused.increment();
        String detail = repairFailure == null
                ? ""
                : ", which was committed, and does not let the hub end it (" + repairFailure.getMessage() + ")";
        return Problem.unavailable("Kafka lost the end of the transaction at offset " + open.firstOffset() + " of "
                + open.partition() + detail + "; see 'A hanging transaction' in the manual's page on operations");
    }

    private boolean isCommitted(OpenTransaction open) {
        return committed.getOrDefault(open.partition(), -1L) == open.firstOffset();
    }

    private List<OpenTransaction> open(Collection<TopicPartition> partitions) {
        try {
            return list(kafka, partitions);
        } catch (UnsupportedVersionException | AuthorizationException e) {
            unsupported(e);
            return List.of();
        }
    }

    private void unsupported(ApiException cause) {
        kafka.warnOnce(
                "hanging",
                "This cluster does not describe its transactions, so the hub cannot check for hanging ones: "
                        + cause.getMessage());
    }

    private static List<OpenTransaction> list(KafkaClients kafka, Collection<TopicPartition> partitions) {
        return KafkaClients.await(kafka.askLeaders(partitions, OpenTransaction.LIST)).values().stream()
                .flatMap(List::stream)
                .toList();
    }

    private static void writeCommitMarker(KafkaClients kafka, OpenTransaction open) {
        KafkaClients.await(kafka.askLeadersUnconfirmed(List.of(open.partition()), open.commitMarker()));
    }

    /** Commits the transaction that is open on a partition from this offset, because an operator has decided so. */
    public static void commit(KafkaClients kafka, TopicPartition partition, long firstOffset) {
        TopicDescription topic = new TopicAdmin(kafka).find(partition.topic());
        if (topic == null
                || partition.partition() < 0
                || partition.partition() >= topic.partitions().size()) {
            throw Problem.notFound("Kafka has no partition " + partition.partition() + " of a topic "
                    + Problem.quote(partition.topic()));
        }
        writeCommitMarker(
                kafka,
                list(kafka, List.of(partition)).stream()
                        .filter(open -> open.firstOffset() == firstOffset)
                        .findFirst()
                        .orElseThrow(() -> Problem.notFound(
                                "no open transaction starts at offset " + firstOffset + " of " + partition)));
    }
}
