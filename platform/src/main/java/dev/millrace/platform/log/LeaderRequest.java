package dev.millrace.platform.log;

import java.util.Map;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.requests.AbstractRequest;
import org.apache.kafka.common.requests.AbstractResponse;

/** A request about partitions that only their leader can answer. */
interface LeaderRequest<T> {
    /** The request to one broker for the partitions that it leads, each with its leader epoch. */
    AbstractRequest.Builder<?> build(Map<TopicPartition, Integer> leaderEpochs);

    /** The answer for each partition. Throws the error that the broker gave for any of them. */
    Map<TopicPartition, T> parse(AbstractResponse response);

    /** Whether a broker refuses the request unless it leads in that epoch. If not, any replica answers it. */
    default boolean checksLeaderEpoch() {
        return false;
    }
}
