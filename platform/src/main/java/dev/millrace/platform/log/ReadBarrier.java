package dev.millrace.platform.log;

import org.apache.kafka.common.TopicPartition;

/** The offsets of the catalogue, the journal and the links that must have been applied before a read may proceed. */
@FunctionalInterface
public interface ReadBarrier {
    /** Requires no offset, so a read never waits. */
    ReadBarrier EVENTUAL = partition -> 0;

    long offsetOf(TopicPartition partition);
}
