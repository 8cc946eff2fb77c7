package dev.millrace.processor;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one partition of a topic is turned into. One thread at a time applies records; any thread reads. */
public interface View extends AutoCloseable {
    /** One record. A null value removes the key. */
    record Update(byte[] key, byte @Nullable [] value) {}

    /** Applies records in order. After a crash some come again, so applying them twice must change nothing. */
    void apply(List<Update> updates);

    Serving<?> serving();

    /** Puts all that has been applied on disk. */
    void persist();

    @Override
    void close();
}
