package dev.millrace.acceptance.cluster;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.kafka.common.IsolationLevel;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.message.ListOffsetsRequestData.ListOffsetsPartition;
import org.apache.kafka.common.message.ListOffsetsRequestData.ListOffsetsTopic;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.ListOffsetsRequest;
import org.apache.kafka.common.requests.MetadataRequest;
import org.apache.kafka.common.requests.MetadataResponse;
import org.apache.kafka.common.requests.MetadataResponse.PartitionMetadata;
import org.apache.kafka.common.requests.RequestHeader;

/** Reads one broker's own view of the cluster. The admin client cannot, since it chooses which broker to ask. */
record BrokerProbe(int port) {
    /** API versions that every broker from 3.6 on supports. */
    private static final short METADATA_VERSION = 9;

    private static final short LIST_OFFSETS_VERSION = 6;

    List<PartitionMetadata> partitions() {
        return metadata().topicMetadata().stream()
                .flatMap(topic -> topic.partitionMetadata().stream())
                .toList();
    }

    Map<TopicPartition, Integer> leaders() {
        return partitions().stream()
                .collect(Collectors.toMap(
                        partition -> partition.topicPartition, partition -> partition.leaderId.orElse(-1)));
    }

    /** The brokers that the controller has not fenced. */
    Set<Integer> liveBrokers() {
        return metadata().brokersById().keySet();
    }

    /** Whether the broker returns the partition's end offset, which only a leader does. */
    boolean answersAsLeader(TopicPartition partition) {
        ListOffsetsPartition end = new ListOffsetsPartition()
                .setPartitionIndex(partition.partition())
                .setTimestamp(ListOffsetsRequest.LATEST_TIMESTAMP);
        AbstractResponse response = send(ListOffsetsRequest.Builder.forConsumer(false, IsolationLevel.READ_UNCOMMITTED)
                .setTargetTimes(List.of(
                        new ListOffsetsTopic().setName(partition.topic()).setPartitions(List.of(end))))
                .build(LIST_OFFSETS_VERSION));
        return response.errorCounts().keySet().equals(Set.of(Errors.NONE));
    }

    private MetadataResponse metadata() {
        return (MetadataResponse) send(MetadataRequest.Builder.allTopics().build(METADATA_VERSION));
    }

    private AbstractResponse send(AbstractRequest request) {
        RequestHeader header = new RequestHeader(request.apiKey(), request.version(), "probe", 0);
        ByteBuffer serialized = request.serializeWithHeader(header);
        byte[] frame = new byte[serialized.remaining()];
        serialized.get(frame);
        try {
            return AbstractResponse.parseResponse(ByteBuffer.wrap(KafkaFrames.exchange(port, frame)), header);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
