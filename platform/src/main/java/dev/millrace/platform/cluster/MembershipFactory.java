package dev.millrace.platform.cluster;

import dev.millrace.platform.Settings;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Topics;

/** Joins the consumer groups that share the partitions of the writers' topic among nodes. */
public final class MembershipFactory {
    private final Kafka kafka;
    private final Topics topics;
    private final NodeDirectory directory;
    private final Reachability reachability;

    public MembershipFactory(Kafka kafka, Topics topics, NodeDirectory directory, Reachability reachability) {
        this.kafka = kafka;
        this.topics = topics;
        this.directory = directory;
        this.reachability = reachability;
    }

    /** The node stays out of the group while it is {@linkplain Reachability#withdrawn withdrawn} from the role. */
    public Membership join(Settings.Role role, String group, Membership.Listener listener) {
        return new Membership(kafka, directory, group, topics.writers(), () -> reachability.withdrawn(role), listener);
    }
}
