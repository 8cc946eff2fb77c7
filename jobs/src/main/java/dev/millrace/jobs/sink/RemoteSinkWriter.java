package dev.millrace.jobs.sink;

import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.jobs.checkpoint.JobPosition;
import dev.millrace.jobs.outbound.EntityArrayCodec;
import dev.millrace.jobs.outbound.HttpEndpoint;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Encoded;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Posts one batch at a time to a URL. The position is saved after the response, so delivery is at least once. */
final class RemoteSinkWriter implements SinkWriter {
    private static final String FULL_SYNC_HEADER_PREFIX = "universal-data-api-full-sync-";

    private final OutboundClient client;
    private final JobCheckpoint checkpoint;
    private final Runnable cancellationCheck;
    private final HttpEndpoint endpoint;
    private final Dialect dialect;
    private @Nullable String announcedFullSyncId;
    private boolean fenced;

    RemoteSinkWriter(OutboundClient client, JobContext context, HttpEndpoint endpoint, Dialect dialect) {
        this.client = client;
        this.checkpoint = context.checkpoint();
        this.cancellationCheck = context.cancellationCheck();
        this.endpoint = endpoint;
        this.dialect = dialect;
    }

    @Override
    public String identity() {
        return dialect + " " + endpoint.url();
    }

    @Override
    public void write(List<Encoded> entities) {
        post(entities, false);
    }

    @Override
    public void commit(JobPosition next, boolean endsFullSync) {
        if (mustStartFullSync()) {
            post(List.of(), false);
        }
        if (endsFullSync) {
            post(List.of(), true);
        }
        if (!next.equals(checkpoint.position())) {
            checkpoint.save(next);
        }
    }

    private boolean mustStartFullSync() {
        JobPosition position = checkpoint.position();
        return position.inFullSync()
                && position.token() == null
                && !Objects.equals(announcedFullSyncId, position.fullSyncId());
    }

    private void post(List<Encoded> entities, boolean endsFullSync) {
        if (!fenced) {
            // Stops the job's previous owner at its next commit, before it can send older entities than these.
            checkpoint.fence();
            fenced = true;
        }
        String fullSyncId = checkpoint.position().fullSyncId();
        Map<String, String> headers = new HashMap<>();
        if (fullSyncId != null) {
            headers.put(FULL_SYNC_HEADER_PREFIX + "id", fullSyncId);
        }
        if (mustStartFullSync() || endsFullSync) {
            headers.put(FULL_SYNC_HEADER_PREFIX + (endsFullSync ? "end" : "start"), "true");
        }
        client.post(endpoint, headers, EntityArrayCodec.write(dialect, true, entities), cancellationCheck)
                .close();
        announcedFullSyncId = fullSyncId;
    }

    @Override
    public boolean isFullSyncLost(Problem failure) {
        return failure.details().get(OutboundClient.STATUS_DETAIL) instanceof Integer status
                && (status == 409 || status == 410);
    }
}
