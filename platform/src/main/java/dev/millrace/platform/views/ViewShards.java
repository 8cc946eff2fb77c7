package dev.millrace.platform.views;

import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.cluster.PlacementRegistry;
import dev.millrace.platform.log.HubTopics;

/** Routes calls to the nodes that own the shards of the views. */
public record ViewShards(Placement<SubjectShard> subjects, Placement<IdentityShard> identities) {
    /** The id of the Kafka Streams application, and so of its consumer group. */
    public static String group(HubTopics topics) {
        return topics.name("views");
    }

    public static ViewShards of(PlacementRegistry cluster, HubTopics topics) {
        return new ViewShards(
                cluster.placement(
                        SubjectShard.class,
                        "a shard of the views",
                        group(topics),
                        topics.journal().get(0).topic()),
                cluster.placement(
                        IdentityShard.class,
                        "a shard of the sameAs links",
                        group(topics),
                        topics.links().get(0).topic()));
    }
}
