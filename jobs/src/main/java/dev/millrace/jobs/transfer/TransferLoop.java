package dev.millrace.jobs.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.jobs.checkpoint.JobPosition;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.sink.SinkWriter;
import dev.millrace.jobs.source.SourceReader;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.SourceEntity;
import dev.millrace.jobs.transform.BatchTransformer;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Moves entities page by page, from a job's checkpoint to the end of its source.
 *
 * <p>A source that resets is copied by a full sync, so the sink is never empty in between. A full sync is saved in the
 * checkpoint before its first page, any later run continues it, and only the source's last page completes it.
 */
public final class TransferLoop {
    private static final int MAX_RESETS = 5;

    /** The retry reads the whole source again. */
    private static final Duration REFUSED_SYNC_RETRY_INTERVAL = Duration.ofMinutes(1);

    private final JobContext context;
    private final JobCheckpoint checkpoint;
    private final SourceReader source;
    private final @Nullable BatchTransformer transformer;
    private final SinkWriter sink;
    private final LongConsumer onCommitted;
    private final String pipelineId;
    private long uncommitted;
    private int resets;

    /** {@code onCommitted} gets the number of source entities in each page that has reached the sink. */
    public TransferLoop(
            JobContext context,
            SourceReader source,
            @Nullable BatchTransformer transformer,
            SinkWriter sink,
            LongConsumer onCommitted) {
        this.context = context;
        this.checkpoint = context.checkpoint();
        this.source = source;
        this.transformer = transformer;
        this.sink = sink;
        this.onCommitted = onCommitted;
        this.pipelineId = UUID.nameUUIDFromBytes((source.identity() + "\n" + sink.identity()).getBytes(UTF_8))
                .toString();
    }

    public void run(boolean fullSync) {
        if (source.replicatesLatestVersions() && transformer == null) {
            sink.expectReplicas();
        }
        try {
            String savedPipelineId = checkpoint.position().pipelineId();
            boolean changed = savedPipelineId != null && !savedPipelineId.equals(pipelineId);
            if (changed) {
                context.replication().forgetPeers();
            }
            if (fullSync) {
                startFullSync(true);
            } else if (changed) {
                startOver(new JobPosition(pipelineId, null, null));
            } else if (checkpoint.isRewound() && source.replaysEverything()) {
                // Without its token, the job would not learn that the source has been created again meanwhile.
                startFullSync(false);
            }
            MemoryScope page = new MemoryScope();
            boolean last = false;
            while (!last) {
                try {
                    last = page.replace(this::transferPage);
                } catch (SinkWriter.SinkReplacedException replaced) {
                    onSinkReplaced();
                }
                page.release();
                MemoryLease.endStep();
            }
        } catch (Problem failure) {
            boolean refused = "maxDeleted".equals(failure.details().get("limit"));
            if (checkpoint.position().inFullSync() && (refused || sink.isFullSyncLost(failure))) {
                startFullSync(false);
            }
            throw refused
                    ? new Problem(
                            failure.kind(),
                            failure.getMessage(),
                            Map.of(OutboundClient.RETRY_DETAIL, REFUSED_SYNC_RETRY_INTERVAL))
                    : failure;
        }
        sink.complete();
    }

    /** Returns whether the page was the last. */
    private boolean transferPage() {
        context.cancellationCheck().run();
        EntityBatcher input = new EntityBatcher(context, this::transferBatch);
        SourceReader.PageEnd end = source.readPage(checkpoint.position().token(), input, this::onSourceReset);
        input.flush();
        context.cancellationCheck().run();
        String fullSyncId = checkpoint.position().fullSyncId();
        context.replication().onPage(end.last());
        sink.commit(
                new JobPosition(pipelineId, end.token(), end.last() ? null : fullSyncId),
                end.last() && fullSyncId != null);
        onCommitted.accept(uncommitted);
        uncommitted = 0;
        return end.last();
    }

    private void transferBatch(List<SourceEntity> entities) {
        context.cancellationCheck().run();
        uncommitted += entities.size();
        List<SourceEntity> batch = source.replicatesLatestVersions() ? latestVersions(entities) : entities;
        if (transformer == null) {
            sink.write(batch);
            context.replication().onWritten();
            return;
        }
        // The output may be far larger than the input, so it is batched too.
        EntityBatcher output = new EntityBatcher(context, sink::write);
        transformer.transform(batch.stream().map(SourceEntity::entity).toList(), output);
        output.flush();
    }

    /** For servers that ignore {@code latestOnly}. */
    private static List<SourceEntity> latestVersions(List<SourceEntity> entities) {
        Map<String, SourceEntity> latest = new LinkedHashMap<>();
        for (SourceEntity entity : entities) {
            latest.remove(entity.entity().id());
            latest.put(entity.entity().id(), entity);
        }
        return List.copyOf(latest.values());
    }

    private void onSinkReplaced() {
        if (++resets > MAX_RESETS) {
            throw Problem.unavailable("the receiver keeps answering as another dataset");
        }
        uncommitted = 0;
        if (checkpoint.position().inFullSync()) {
            startFullSync(false);
        } else {
            startOver(new JobPosition(pipelineId, null, null));
        }
    }

    private void onSourceReset() {
        if (++resets > MAX_RESETS) {
            throw Problem.unavailable("the source keeps asking to be read again from its beginning");
        }
        startFullSync(false);
    }

    /** A full sync that replaces another inherits whether that one was requested, and so whether a kill abandons it. */
    private void startFullSync(boolean requested) {
        JobPosition position = checkpoint.position();
        startOver(JobPosition.startOfFullSync(
                pipelineId, position.inFullSync() ? position.inRequestedFullSync() : requested));
    }

    private void startOver(JobPosition beginning) {
        context.cache().clear();
        context.replication().onStartOver();
        checkpoint.save(beginning);
    }
}
