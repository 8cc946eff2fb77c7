package dev.millrace.sync.feed;

import dev.millrace.ingest.core.Origin;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.LogChunk;
import java.util.List;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Turns the records of some partitions into the elements of a feed. */
public interface FeedSource {
    /** Receives a feed's elements. */
    interface FeedSink {
        /**
         * One entity, as rendered bytes.
         *
         * @param next the offset from which the feed resumes after this element
         */
        void element(byte[] bytes, int from, int to, long next);

        /** Whether to stop before the next record. */
        boolean full();
    }

    /** Receives entities in their lossless stored form instead of rendered bytes. */
    interface FeedEntitySink extends FeedSink {
        /** The bytes are shared, and must not be changed. The origin is there if the feed was opened with origins. */
        void entity(Encoded entity, @Nullable Origin origin);

        @Override
        default void element(byte[] bytes, int from, int to, long next) {
            throw new IllegalStateException("this sink takes entities");
        }
    }

    List<TopicPartition> partitions();

    Rendering rendering();

    String token(long[] offsets);

    /** Emits the records from index {@code from} up to {@code to}, until the sink is full. Returns the next index. If it
     * throws, it has emitted nothing. */
    int emit(LogChunk chunk, int from, int to, FeedSink sink);

    /** A source for a second cursor. One that remembers what it has sent must not share that. */
    default FeedSource copy() {
        return this;
    }

    /** Told the cursor's offsets whenever they have moved. */
    default void advance(long[] offsets) {}

    /** The partition whose next record has been sent in part, and must be read next, or -1. */
    default int unfinishedPartition() {
        return -1;
    }

    /** Renders a chunk ahead of {@link #emit}, on any thread. */
    default void prepare(LogChunk chunk) {}

    /** Whether {@link #emit} on this chunk would neither block nor take long. */
    boolean canEmitWithoutBlocking(LogChunk chunk);

    /** Whether a version may be skipped for a later one, which may lie beyond the end of this read. */
    boolean skipsSuperseded();

    /**
     * Throws a {@link Problem}: not found if the feed's datasets differ from those of its token, or else an
     * authorisation failure if the caller has lost access.
     */
    void check();
}
