package dev.millrace.platform.log;

import org.apache.kafka.common.TopicPartition;

/** The offsets of the catalogue, the journal and the links that must have been applied before a read may proceed. */
@FunctionalInterface
public interface ReadBarrier {
    /** Requires no offset, so a read never waits. */
    ReadBarrier EVENTUAL = partition -> 0;

    long offsetOf(TopicPartition partition);

    /** The offset for a read of one store. It may be lower, since that need not wait for the writes to others. */
    default long offsetOf(TopicPartition partition, long store) {
        return offsetOf(partition);
    }
}
