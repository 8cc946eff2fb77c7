package dev.millrace.platform.views;

import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.Topics;

/** Routes calls to the nodes that own the shards of the views. */
public record Shards(Placement<SubjectShard> subjects, Placement<IdentityShard> identities) {
    /** The id of the Kafka Streams application, and so of its consumer group. */
    public static String group(Topics topics) {
        return topics.name("views");
    }

    public static Shards of(Cluster cluster, Topics topics) {
        return new Shards(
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
