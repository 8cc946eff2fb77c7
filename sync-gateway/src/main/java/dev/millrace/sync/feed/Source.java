package dev.millrace.sync.feed;

import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.Chunk;
import java.util.List;
import org.apache.kafka.common.TopicPartition;

/** Turns the records of some partitions into the elements of a feed. */
public interface Source {
    /** Takes a feed's elements. */
    interface Sink {
        /**
         * One entity, as rendered bytes.
         *
         * @param next the offset from which the feed resumes after this element
         */
        void element(byte[] bytes, int from, int to, long next);

        /** Whether to stop before the next record. */
        boolean full();
    }

    /** Takes entities in their stored form, which loses nothing, in place of rendered bytes. */
    interface EntitySink extends Sink {
        /** The bytes are shared, and must not be changed. */
        void entity(Encoded entity);

        @Override
        default void element(byte[] bytes, int from, int to, long next) {
            throw new IllegalStateException("this sink takes entities");
        }
    }

    List<TopicPartition> partitions();

    Rendering rendering();

    String token(long[] offsets);

    /** Gives the elements of records from {@code from} up to {@code to}, until the sink is full. Returns where it stopped. */
    int emit(Chunk chunk, int from, int to, Sink sink);

    /** Does in advance, on any thread, what {@link #emit} would share among its readers. */
    default void prepare(Chunk chunk) {}

    /** Whether {@link #emit} on this chunk would neither wait nor take long. */
    boolean quick(Chunk chunk);

    /** Whether a record may be passed over for a later one, which may lie beyond the end of this read. */
    boolean skipsSuperseded();

    /** Throws a {@link Problem}: not found if the feed's datasets are no longer those of its token, or else a refusal. */
    void check();
}
