package dev.millrace.platform.log;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.message.DescribeProducersRequestData;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.DescribeProducersRequest;
import org.apache.kafka.common.requests.DescribeProducersResponse;
import org.apache.kafka.common.requests.TransactionResult;
import org.apache.kafka.common.requests.WriteTxnMarkersRequest;
import org.apache.kafka.common.requests.WriteTxnMarkersResponse;

/** A transaction that has records on a partition, and no marker there yet. */
record OpenTransaction(
        TopicPartition partition, long firstOffset, long producerId, short producerEpoch, int coordinatorEpoch) {

    /** Lists the open transactions of each partition. */
    static final LeaderRequest<List<OpenTransaction>> LIST = new LeaderRequest<>() {
        @Override
        public AbstractRequest.Builder<?> build(Map<TopicPartition, Integer> leaderEpochs) {
            var request = new DescribeProducersRequest.Builder(new DescribeProducersRequestData());
            leaderEpochs.keySet().stream()
                    .collect(Collectors.groupingBy(
                            TopicPartition::topic, Collectors.mapping(TopicPartition::partition, Collectors.toList())))
                    .forEach((topic, partitions) -> request.addTopic(topic).setPartitionIndexes(partitions));
            return request;
        }

        @Override
        public Map<TopicPartition, List<OpenTransaction>> parse(AbstractResponse response) {
            Map<TopicPartition, List<OpenTransaction>> open = new HashMap<>();
            for (var topic : ((DescribeProducersResponse) response).data().topics()) {
                for (var described : topic.partitions()) {
                    Errors.forCode(described.errorCode()).maybeThrow();
                    TopicPartition partition = new TopicPartition(topic.name(), described.partitionIndex());
                    open.put(
                            partition,
                            described.activeProducers().stream()
                                    .filter(producer -> producer.currentTxnStartOffset() >= 0)
                                    .map(producer -> new OpenTransaction(
                                            partition,
                                            producer.currentTxnStartOffset(),
                                            producer.producerId(),
                                            (short) producer.producerEpoch(),
                                            producer.coordinatorEpoch()))
                                    .toList());
                }
            }
            return open;
        }
    };

    /**
     * Writes the commit marker that the coordinator should have written. A delayed copy of the request is harmless: it
     * has this transaction's producer epoch, and the partition rejects it once it has seen a later one.
     */
    LeaderRequest<Boolean> commitMarker() {
        return new LeaderRequest<>() {
            @Override
            public AbstractRequest.Builder<?> build(Map<TopicPartition, Integer> leaderEpochs) {
                return new WriteTxnMarkersRequest.Builder(List.of(new WriteTxnMarkersRequest.TxnMarkerEntry(
                        producerId,
                        producerEpoch,
                        Math.max(0, coordinatorEpoch),
                        TransactionResult.COMMIT,
                        List.of(partition),
                        (short) 0)));
            }

            @Override
            public Map<TopicPartition, Boolean> parse(AbstractResponse response) {
                ((WriteTxnMarkersResponse) response).errorCounts().keySet().forEach(Errors::maybeThrow);
                return Map.of(partition, true);
            }
        };
    }
}
