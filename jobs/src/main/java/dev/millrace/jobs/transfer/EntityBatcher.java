package dev.millrace.jobs.transfer;

import dev.millrace.ingest.core.Origin;
import dev.millrace.jobs.stage.EntityConsumer;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.SourceEntity;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Collects entities into batches of the job's size. */
final class EntityBatcher implements EntityConsumer {
    private final JobContext context;
    private final Consumer<List<SourceEntity>> batches;
    private List<SourceEntity> batch = new ArrayList<>();
    private long bytes;
    private final MemoryScope held = new MemoryScope();

    EntityBatcher(JobContext context, Consumer<List<SourceEntity>> batches) {
        this.context = context;
        this.batches = batches;
    }

    @Override
    public void accept(Encoded entity, @Nullable Origin origin) {
        if (context.isBatchFull(batch.size(), bytes)) {
            flush();
        }
        held.hold(entity.size() + (origin == null ? 1L : 4L) * Footprint.OBJECT_BYTES);
        batch.add(new SourceEntity(entity, origin));
        bytes += entity.size();
    }

    void flush() {
        if (!batch.isEmpty()) {
            List<SourceEntity> full = batch;
            batch = new ArrayList<>();
            bytes = 0;
            held.extend(() -> {
                batches.accept(full);
                return true;
            });
            held.release();
        }
    }
}
