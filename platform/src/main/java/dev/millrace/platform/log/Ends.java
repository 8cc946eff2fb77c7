package dev.millrace.platform.log;

import org.apache.kafka.common.TopicPartition;

/** For the catalogue, the journal and the links: the offsets that a read must have seen applied. */
@FunctionalInterface
public interface Ends {
    /** Asks for nothing, so a read never waits. */
    Ends EVENTUAL = partition -> 0;

    long of(TopicPartition partition);
}
