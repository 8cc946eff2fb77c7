package dev.millrace.platform.log;

import dev.millrace.platform.memory.HeapPlan;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The entity size limit in force: the configured one, or less if the topics or the heap require it. */
public final class EntitySizeLimit {
    private static final int MIN_ENTITY_BYTES = 1 << 20;

    private final Limits configured;
    private final TopicLimits topics;
    private final HeapPlan heap;

    public EntitySizeLimit(Limits configured, TopicLimits topics, HeapPlan heap) {
        this.configured = configured;
        this.topics = topics;
        this.heap = heap;
    }

    /** Refuses a heap in which no useful hub can run. */
    public static void requireMinHeap(HeapPlan heap) {
        if (heap.entityBytes() < MIN_ENTITY_BYTES) {
            throw Problem.invalid("a heap of " + (heap.heap() >> 20) + " MiB is too small; the default limits need -Xmx"
                    + HeapPlan.mebibytesFor(Limits.DEFAULT.entityBytes()) + "m");
        }
    }

    /** The configured limits, with the entity size lowered to what fits in a record and in the heap. */
    public Limits limits() {
        return new Limits(
                configured.requestBytes(),
                (int) Math.min(Math.min(configured.entityBytes(), topics.entityBytes()), heap.entityBytes()),
                configured.nesting(),
                configured.uriBytes(),
                configured.clusterMembers());
    }

    private boolean setByHeap() {
        return heap.entityBytes() < Math.min(configured.entityBytes(), topics.entityBytes());
    }

    public void warnIfLowered() {
        Logger log = LoggerFactory.getLogger(EntitySizeLimit.class);
        if (setByHeap()) {
            log.warn(
                    "The heap has {} MiB, so an entity may have {} bytes, not {}. That limit needs -Xmx{}m",
                    heap.heap() >> 20,
                    heap.entityBytes(),
                    configured.entityBytes(),
                    HeapPlan.mebibytesFor(configured.entityBytes()));
        } else if (configured.entityBytes() > topics.entityBytes()) {
            log.warn(
                    "The hub's Kafka topics take records of at most {} bytes (max.message.bytes), so an entity may have {} bytes, not {}",
                    topics.recordBytes(),
                    topics.entityBytes(),
                    configured.entityBytes());
        }
    }

    /** Adds the cause to the rejection of a large entity, if it is Kafka or the heap that sets the limit. */
    public Problem explain(Problem problem) {
        if (!"max-entity-bytes".equals(problem.details().get("limit"))
                || (!setByHeap() && configured.entityBytes() < topics.entityBytes())) {
            return problem;
        }
        String cause = setByHeap()
                ? "the hub's heap has only " + (heap.heap() >> 20) + " MiB"
                : "the Kafka topics cap max.message.bytes at " + topics.recordBytes();
        return new Problem(
                problem.kind(), problem.getMessage() + "; the limit is that low because " + cause, problem.details());
    }
}
