package dev.millrace.jobs.transfer;

import dev.millrace.jobs.stage.JobContext;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** Collects entities into batches of the job's size. */
final class EntityBatcher implements Consumer<Encoded> {
    private final JobContext context;
    private final Consumer<List<Encoded>> batches;
    private List<Encoded> batch = new ArrayList<>();
    private long bytes;
    private final MemoryScope held = new MemoryScope();

    EntityBatcher(JobContext context, Consumer<List<Encoded>> batches) {
        this.context = context;
        this.batches = batches;
    }

    @Override
    public void accept(Encoded entity) {
        if (context.isBatchFull(batch.size(), bytes)) {
            flush();
        }
        held.hold(entity.size() + Footprint.OBJECT_BYTES);
        batch.add(entity);
        bytes += entity.size();
    }

    void flush() {
        if (!batch.isEmpty()) {
            List<Encoded> full = batch;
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
