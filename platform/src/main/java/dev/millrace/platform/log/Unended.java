package dev.millrace.platform.log;

import dev.millrace.schemas.problem.Problem;
import java.util.List;
import org.apache.kafka.clients.admin.ProducerState;
import org.apache.kafka.common.TopicPartition;

/**
 * Finds a transaction that its coordinator has ended, but a partition has not been told of. Brokers with the fault
 * KAFKA-20734 leave one on a partition that had no leader at the time. The producer's next commit would take it along,
 * even if it was aborted, so a writer must not go on.
 */
public final class Unended {
    private Unended() {}

    /** To be called while the producer, having fenced its predecessors, has not written to these partitions. */
    public static void refuse(Kafka kafka, String transactionalId, List<TopicPartition> partitions) {
        long producer = Kafka.answer(kafka.admin()
                        .describeTransactions(List.of(transactionalId))
                        .description(transactionalId))
                .producerId();
        Kafka.answer(kafka.admin().describeProducers(partitions).all()).forEach((partition, producers) -> {
            for (ProducerState state : producers.activeProducers()) {
                if (state.producerId() == producer
                        && state.currentTransactionStartOffset().isPresent()) {
                    throw Problem.unavailable("Kafka lost the end of the transaction at offset "
                            + state.currentTransactionStartOffset().getAsLong() + " of " + partition
                            + "; see 'A hanging transaction' in the manual's page on operations");
                }
            }
        });
    }
}
