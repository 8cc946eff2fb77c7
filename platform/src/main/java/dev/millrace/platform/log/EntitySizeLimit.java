package dev.millrace.platform.log;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import org.slf4j.LoggerFactory;

/** The entity size limit in force: the configured one, or less if the topics' {@code max.message.bytes} requires it. */
public final class EntitySizeLimit {
    private final Limits configured;
    private final TopicLimits topics;

    public EntitySizeLimit(Limits configured, TopicLimits topics) {
        this.configured = configured;
        this.topics = topics;
    }

    /** The configured limits, with the entity size lowered to what fits in a record. */
    public Limits limits() {
        return configured.entityBytes() <= topics.entityBytes()
                ? configured
                : new Limits(
                        configured.requestBytes(),
                        topics.entityBytes(),
                        configured.nesting(),
                        configured.uriBytes(),
                        configured.clusterMembers());
    }

    public void warnIfLowered() {
        if (configured.entityBytes() > topics.entityBytes()) {
            LoggerFactory.getLogger(EntitySizeLimit.class)
                    .warn(
                            "The hub's Kafka topics take records of at most {} bytes (max.message.bytes), so an entity may have {} bytes, not {}",
                            topics.recordBytes(),
                            topics.entityBytes(),
                            configured.entityBytes());
        }
    }

    /** Adds the cause to the rejection of a large entity, if it is Kafka that sets the limit. */
    public Problem explain(Problem problem) {
        boolean byKafka = "max-entity-bytes".equals(problem.details().get("limit"))
                && configured.entityBytes() >= topics.entityBytes();
        return !byKafka
                ? problem
                : new Problem(
                        problem.kind(),
                        problem.getMessage()
                                + "; the limit is that low because the Kafka topics cap max.message.bytes at "
                                + topics.recordBytes(),
                        problem.details());
    }
}
