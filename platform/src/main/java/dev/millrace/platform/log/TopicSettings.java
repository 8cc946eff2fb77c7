package dev.millrace.platform.log;

import dev.millrace.schemas.problem.Problem;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.ConfigEntry;
import org.apache.kafka.common.config.TopicConfig;

/** The settings of a topic, as far as they are known. Clusters differ in which they show. */
record TopicSettings(Map<String, String> values) {
    /** Room for the longest URI and for the writers' notes. */
    static final int MIN_RECORD_BYTES = 64 << 10;

    /** The settings that the hub's guarantees depend on. */
    static final List<String> CHECKED = List.of(
            TopicConfig.CLEANUP_POLICY_CONFIG,
            TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG,
            TopicConfig.UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG);

    static TopicSettings of(Map<String, String> values) {
        Map<String, String> given = new HashMap<>(values);
        given.values().removeIf(String::isEmpty);
        return new TopicSettings(given);
    }

    static TopicSettings of(Config described) {
        return of(described.entries().stream()
                .filter(entry -> entry.value() != null)
                .collect(Collectors.toMap(ConfigEntry::name, ConfigEntry::value)));
    }

    /** Rejects settings that can lose an acknowledged write. The message starts with {@code subject}. */
    void requireSafe(String subject, int replicas) {
        int inSync = Math.min(2, replicas);
        require(subject, TopicConfig.CLEANUP_POLICY_CONFIG, "compact"::equals, "compact");
        require(subject, TopicConfig.UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG, "false"::equalsIgnoreCase, "false");
        require(
                subject,
                TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG,
                unused -> number(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG, 0) >= inSync,
                Integer.toString(inSync));
    }

    /** Rejects a record size limit that is too small to be usable. */
    void requireMinRecordSize(String subject) {
        long bytes = number(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, MIN_RECORD_BYTES);
        if (bytes < MIN_RECORD_BYTES) {
            throw Problem.invalid(
                    subject + " max.message.bytes=" + bytes + ", and the hub needs at least " + MIN_RECORD_BYTES);
        }
    }

    private void require(String subject, String name, Predicate<String> safe, String wanted) {
        String value = values.get(name);
        if (value != null && !safe.test(value.strip())) {
            throw Problem.invalid(subject + " " + name + "=" + value + ", which can lose data; set it to " + wanted);
        }
    }

    long number(String name, long unknown) {
        try {
            return values.containsKey(name) ? Long.parseLong(values.get(name).strip()) : unknown;
        } catch (NumberFormatException e) {
            return unknown;
        }
    }

    /**
     * How far a record's timestamp may differ from the broker's clock. Kafka 3 also has one setting for both
     * directions.
     */
    long timestampLimit(String name) {
        long own = number(name, Long.MAX_VALUE);
        return own != Long.MAX_VALUE ? own : number("message.timestamp.difference.max.ms", Long.MAX_VALUE);
    }
}
