package dev.millrace.platform.log;

import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;

/** A request about partitions that only their leader can answer. */
interface LeaderRequest<T> {
    /** The request to one broker for the partitions that it leads, each with its leader epoch. */
    AbstractRequest.Builder<?> build(Map<TopicPartition, Integer> leaderEpochs);

    /** The result for each partition. Throws if the broker returned an error for any of them. */
    Map<TopicPartition, T> parse(AbstractResponse response);

    /** Whether a broker rejects the request unless it is the leader in that epoch. Otherwise any replica answers it. */
    default boolean checksLeaderEpoch() {
        return false;
    }
}
