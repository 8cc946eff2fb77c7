package dev.millrace.acceptance.cluster;

import java.util.Map;
import java.util.Set;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Runs in a controller. Like a hosted service, it allows only some topic settings, and records of at most 8 MiB. */
public final class HostedTopicPolicy implements CreateTopicPolicy {
    public static final int MAX_MESSAGE_BYTES = 8 << 20;

    private static final Set<String> ALLOWED = Set.of(
            "cleanup.policy",
            "compression.type",
            "max.message.bytes",
            "message.timestamp.type",
            "retention.bytes",
            "retention.ms");

    @Override
    public void validate(RequestMetadata request) {
        if (request.topic().startsWith("__")) {
            return;
        }
        request.configs().forEach((name, value) -> {
            if (!ALLOWED.contains(name)) {
                throw new PolicyViolationException("The setting " + name + " cannot be changed");
            } else if (name.equals("max.message.bytes") && Long.parseLong(value) > MAX_MESSAGE_BYTES) {
                throw new PolicyViolationException("The value of " + name + " is too high");
            }
        });
    }

    @Override
    public void configure(Map<String, ?> configs) {}

    @Override
    public void close() {}
}
