package dev.millrace.processor;

import dev.millrace.platform.log.StoredRecords;
import dev.millrace.schemas.problem.Problem;
import org.apache.kafka.clients.consumer.ConsumerRecords;

/** The log has a record of a stored format that this release does not know. A restart would not help. */
final class NewerFormatException extends RuntimeException {
    private static final long serialVersionUID = 1;

    NewerFormatException(Problem refusal) {
        super(refusal.getMessage());
    }

    static void check(ConsumerRecords<byte[], byte[]> records) {
        try {
            records.forEach(StoredRecords::checkFormat);
        } catch (Problem refusal) {
            throw new NewerFormatException(refusal);
        }
    }
}
