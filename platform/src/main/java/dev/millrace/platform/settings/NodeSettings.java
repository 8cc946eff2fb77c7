package dev.millrace.platform.settings;

import dev.millrace.schemas.problem.Limits;
import java.net.URI;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A node's start-up settings.
 *
 * @param kafka settings for every Kafka client, including {@code bootstrap.servers}
 * @param topicSettings the operator's settings for new topics; an empty value means the cluster's default
 * @param embedded whether the broker runs inside this process
 * @param partitions of the journal, the links and the writers' topic; used only at a hub's first start
 * @param data this node's own directory
 * @param nodeId identifies this node to Kafka, and survives a restart
 * @param nodeUrl where other nodes reach this one
 * @param publicUrl where clients reach the hub, with no trailing slash
 * @param upstreamResolver the Web of Data node that resolves node ids which are not registered here
 */
public record NodeSettings(
        Map<String, String> kafka,
        Map<String, String> topicSettings,
        boolean embedded,
        String topicPrefix,
        int partitions,
        Set<NodeRole> roles,
        Limits limits,
        Path data,
        String nodeId,
        String nodeUrl,
        String publicUrl,
        @Nullable URI upstreamResolver) {

    /** The work that a node may be assigned. A node serves every route, whatever its roles. */
    public enum NodeRole {
        /** Hosts store writers. */
        INGEST,
        /** Hosts shards of the views. */
        PROCESSOR,
        /** Merges the results of shards. This needs no state, so every node can do it. */
        QUERY,
        /** Runs jobs. */
        SYNC
    }

    public boolean has(NodeRole role) {
        return roles.contains(role);
    }

    public NodeSettings withLimits(Limits lowered) {
        return new NodeSettings(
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
