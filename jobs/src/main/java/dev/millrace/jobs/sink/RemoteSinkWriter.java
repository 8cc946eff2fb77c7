package dev.millrace.jobs.sink;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.jobs.checkpoint.JobPosition;
import dev.millrace.jobs.checkpoint.SentIds;
import dev.millrace.jobs.outbound.BatchSplitter;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.SinkCheck;
import dev.millrace.jobs.stage.SourceEntity;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.LongAdder;
import org.jspecify.annotations.Nullable;

/**
 * Posts one batch at a time to a URL. The position is saved after the response, so delivery is at least once.
 *
 * <p>A Millrace hub knows what this job has written, and limits an automatic full sync to that. Any other receiver would
 * delete all that it was not sent. So it gets no full-sync headers then, but a deletion for each of the job's own entities.
 */
final class RemoteSinkWriter implements SinkWriter {
    private static final String FULL_SYNC_HEADER_PREFIX = "universal-data-api-full-sync-";

    private final JobContext context;
    private final JobCheckpoint checkpoint;
    private final Receiver receiver;
    private final SentIds sent;
    private final BatchSplitter<SourceEntity> splitter = new BatchSplitter<>(SourceEntity::entity);
    private @Nullable String announcedFullSyncId;
    private boolean fenced;

    RemoteSinkWriter(JobContext context, Receiver receiver, WriteService writes) {
        this.context = context;
        this.checkpoint = context.checkpoint();
        this.receiver = receiver;
        this.sent = new SentIds(writes, context.store(), checkpoint.instanceId(), receiver.identity());
    }

    @Override
    public String identity() {
        return receiver.identity();
    }

    @Override
    public void write(List<SourceEntity> entities) {
        String fullSyncId = checkpoint.position().fullSyncId();
        if (fullSyncId != null && context.maxDeleted() != null && !receiver.isPeer()) {
            sent.countAtStartOf(fullSyncId);
        }
        splitter.send(entities, part -> {
            post(part, false);
            if (!receiver.isPeer()) {
                part.forEach(copy -> sent.add(copy.entity(), fullSyncId));
            }
        });
    }

    @Override
    public void commit(JobPosition next, boolean endsFullSync) {
        receiver.greet();
        if (mustStartFullSync() && (receiver.isPeer() || checkpoint.position().inRequestedFullSync())) {
            post(List.of(), false);
        }
        if (endsFullSync && receiver.isPeer()) {
            post(List.of(), true);
        } else if (endsFullSync) {
            endWithoutPeer(requireNonNull(checkpoint.position().fullSyncId()));
        }
        context.replication().remember();
        if (sent.hasPending()) {
            sent.commit(batch -> checkpoint.saveWith(batch, next));
        } else if (!checkpoint.isSaved(next)) {
            checkpoint.save(next);
        }
    }

    private void endWithoutPeer(String fullSyncId) {
        sent.commit(WriteBatch::commit);
        Double maxPercent = context.maxDeleted();
        if (maxPercent != null) {
            checkDeletionLimit(fullSyncId, maxPercent);
        }
        boolean requested = checkpoint.position().inRequestedFullSync();
        if (requested) {
            post(List.of(), true);
        }
        sent.forEachUnsent(fullSyncId, ids -> {
            List<SourceEntity> deletions = ids.stream()
                    .map(id -> new SourceEntity(Encoded.of(Entity.deletion(id)), null))
                    .toList();
            if (requested) {
                deletions.forEach(deletion -> sent.add(deletion.entity(), null));
            } else {
                for (int from = 0; from < ids.size(); from += context.batchSize()) {
                    write(deletions.subList(from, Math.min(ids.size(), from + context.batchSize())));
                }
            }
        });
    }

    private void checkDeletionLimit(String fullSyncId, double maxPercent) {
        LongAdder unsent = new LongAdder();
        sent.forEachUnsent(fullSyncId, ids -> unsent.add(ids.size()));
        long atStart = sent.countAtStartOf(fullSyncId);
        if (unsent.sum() * 100.0 > maxPercent * (double) atStart) {
            throw new Problem(
                    Problem.Kind.CONFLICT,
                    "the full sync would delete " + unsent.sum() + " of the " + atStart
                            + " entities that this job has sent, and may delete at most "
                            + DeletionLimit.format(maxPercent) + " (the limit maxDeleted); nothing was deleted",
                    Map.of("limit", "maxDeleted"));
        }
    }

    private boolean mustStartFullSync() {
        JobPosition position = checkpoint.position();
        return position.inFullSync()
                && position.token() == null
                && !Objects.equals(announcedFullSyncId, position.fullSyncId());
    }

    private void post(List<SourceEntity> entities, boolean endsFullSync) {
        if (!fenced) {
            // Stops the job's previous owner at its next commit, before it can send older entities than these.
            checkpoint.fence();
            fenced = true;
        }
        receiver.post(entities, peer -> fullSyncHeaders(peer, endsFullSync));
        announcedFullSyncId = checkpoint.position().fullSyncId();
    }

    private Map<String, String> fullSyncHeaders(boolean peer, boolean endsFullSync) {
        Map<String, String> headers = new HashMap<>();
        String fullSyncId = checkpoint.position().fullSyncId();
        if (fullSyncId != null && (peer || checkpoint.position().inRequestedFullSync())) {
            headers.put(FULL_SYNC_HEADER_PREFIX + "id", fullSyncId);
            if (mustStartFullSync() || endsFullSync) {
                headers.put(FULL_SYNC_HEADER_PREFIX + (endsFullSync ? "end" : "start"), "true");
            }
            String limit = DeletionLimit.format(context.maxDeleted());
            if (peer && limit != null) {
                headers.put(DeletionLimit.HEADER, limit);
            }
        }
        return headers;
    }

    @Override
    public void complete() {
        SinkCheck.of(context.cache()).set(receiver.replacementCheck());
    }

    @Override
    public boolean isFullSyncLost(Problem failure) {
        return OutboundClient.statusOf(failure) == 409 || OutboundClient.statusOf(failure) == 410;
    }
}
