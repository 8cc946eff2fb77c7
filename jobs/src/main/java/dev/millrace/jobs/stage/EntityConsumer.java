package dev.millrace.jobs.stage;

import dev.millrace.ingest.core.Origin;
import dev.millrace.schemas.wire.Encoded;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Receives the entities of a source. */
@FunctionalInterface
public interface EntityConsumer extends Consumer<Encoded> {
    void accept(Encoded entity, @Nullable Origin origin);

    @Override
    default void accept(Encoded entity) {
        accept(entity, null);
    }
}
