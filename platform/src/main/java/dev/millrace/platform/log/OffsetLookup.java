package dev.millrace.platform.log;

import java.util.HashMap;
import java.util.Map;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.message.ListOffsetsRequestData.ListOffsetsPartition;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.ListOffsetsRequest;
import org.apache.kafka.common.requests.ListOffsetsResponse;

/** Asks for the first offset at or after a timestamp, or for one of Kafka's special offsets. -1 means none. */
record OffsetLookup(long timestamp, IsolationLevel isolation) implements LeaderRequest<Long> {
    static final OffsetLookup HIGH_WATERMARK =
            new OffsetLookup(ListOffsetsRequest.LATEST_TIMESTAMP, IsolationLevel.READ_UNCOMMITTED);
    static final OffsetLookup LOG_START =
            new OffsetLookup(ListOffsetsRequest.EARLIEST_TIMESTAMP, IsolationLevel.READ_UNCOMMITTED);
    static final OffsetLookup LAST_STABLE =
            new OffsetLookup(ListOffsetsRequest.LATEST_TIMESTAMP, IsolationLevel.READ_COMMITTED);

    @Override
    public AbstractRequest.Builder<?> build(Map<TopicPartition, Integer> leaderEpochs) {
        Map<TopicPartition, ListOffsetsPartition> targets = new HashMap<>();
        leaderEpochs.forEach((partition, epoch) -> targets.put(
                partition,
                new ListOffsetsPartition()
                        .setPartitionIndex(partition.partition())
                        .setCurrentLeaderEpoch(epoch)
                        .setTimestamp(timestamp)));
        return ListOffsetsRequest.Builder.forConsumer(true, isolation)
                .setTargetTimes(ListOffsetsRequest.toListOffsetsTopics(targets));
    }

    @Override
    public Map<TopicPartition, Long> parse(AbstractResponse response) {
        Map<TopicPartition, Long> offsets = new HashMap<>();
        for (var topic : ((ListOffsetsResponse) response).topics()) {
            for (var partition : topic.partitions()) {
                Errors.forCode(partition.errorCode()).maybeThrow();
                offsets.put(new TopicPartition(topic.name(), partition.partitionIndex()), partition.offset());
            }
        }
        return offsets;
    }

    @Override
    public boolean checksLeaderEpoch() {
        return true;
    }
}
