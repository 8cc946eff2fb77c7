package dev.millrace.processor;

import dev.millrace.platform.runtime.Position;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one partition of a topic is turned into. One thread at a time applies records; any thread reads. */
public interface View extends AutoCloseable {
    /** One record. A null value removes the key. */
    record Update(byte[] key, byte @Nullable [] value) {}

    /** Applies records in order. After a crash some come again, so applying them twice must change nothing. */
    void apply(List<Update> updates);

    /** How far the view is known to be complete. */
    Position position();

    /** Starts or stops answering reads. */
    void serve(boolean serving);

    /** Puts all that has been applied on disk. */
    void persist();

    @Override
    void close();
}
