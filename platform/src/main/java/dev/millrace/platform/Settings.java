package dev.millrace.platform;

import dev.millrace.schemas.problem.Limits;
import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a node was started with.
 *
 * @param kafka settings for every Kafka client, {@code bootstrap.servers} among them
 * @param topicSettings the operator's settings for new topics; an empty value leaves one to the cluster
 * @param embedded whether the broker runs inside this process
 * @param partitions of the journal, the links and the writers' topic; it counts only at a hub's first start
 * @param data this node's own directory
 * @param nodeId names this node to Kafka, the same after a restart
 * @param nodeUrl where other nodes reach this one
 * @param publicUrl where clients reach the hub, with no final slash
 * @param upstreamResolver the Web of Data node that is asked for node ids which are not registered here
 */
public record Settings(
        Map<String, String> kafka,
        Map<String, String> topicSettings,
        boolean embedded,
        String topicPrefix,
        int partitions,
        Set<Role> roles,
        Limits limits,
        Path data,
        String nodeId,
        String nodeUrl,
        String publicUrl,
        @Nullable URI upstreamResolver) {

    /** The work that a node may be given. Whatever its roles, it answers every route. */
    public enum Role {
        /** Hosts store writers. */
        INGEST,
        /** Hosts shards of the views. */
        PROCESSOR,
        /** Gathers reads. This holds no state, so every node can. */
        QUERY,
        /** Runs jobs. */
        SYNC
    }

    public boolean has(Role role) {
        return roles.contains(role);
    }

    Settings withLimits(Limits lowered) {
        return new Settings(
                kafka,
                topicSettings,
                embedded,
                topicPrefix,
                partitions,
                roles,
                lowered,
                data,
                nodeId,
                nodeUrl,
                publicUrl,
                upstreamResolver);
    }
}
