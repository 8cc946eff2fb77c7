package dev.millrace.platform.log;

import org.apache.kafka.common.TopicPartition;

/** The offsets of the catalogue, the journal and the links that must have been applied before a read may proceed. */
@FunctionalInterface
public interface Ends {
    /** Requires no offset, so a read never waits. */
    Ends EVENTUAL = partition -> 0;

    long of(TopicPartition partition);
}
