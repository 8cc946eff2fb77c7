package dev.millrace.jobs.transform;

import dev.millrace.schemas.wire.Encoded;
import java.util.List;
import java.util.function.Consumer;

/** Transforms the batches of one run. */
@FunctionalInterface
public interface BatchTransformer extends AutoCloseable {
    /** Gives any number of entities for a batch, which is never empty and includes deletions. */
    void transform(List<Encoded> batch, Consumer<Encoded> output);

    @Override
    default void close() {}
}
