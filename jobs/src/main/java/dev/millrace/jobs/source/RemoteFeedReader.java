package dev.millrace.jobs.source;

import dev.millrace.jobs.outbound.EntityArrayCodec;
import dev.millrace.jobs.outbound.HttpEndpoint;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.outbound.OutboundResponse;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.web.http.WodPaging;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads the changes or the listing of a dataset on another server. */
final class RemoteFeedReader implements SourceReader {
    private static final int MAX_TOKEN_LENGTH = 16_384;

    private final OutboundClient client;
    private final JobContext context;
    private final HttpEndpoint endpoint;
    private final Dialect dialect;
    private final boolean latestOnly;
    private final boolean wod;
    private final boolean listing;

    private RemoteFeedReader(
            OutboundClient client, JobContext context, HttpEndpoint endpoint, Dialect dialect, boolean latestOnly) {
        this.client = client;
        this.context = context;
        this.endpoint = endpoint;
        this.dialect = dialect;
        this.latestOnly = latestOnly;
        this.wod = dialect == Dialect.WOD;
        this.listing = endpoint.url().getPath().matches(".*/entities/?");
    }

    static JobStage<SourceReader> configure(OutboundClient client, Dialect dialect, Json.Obj members, JobAccess sink) {
        HttpEndpoint endpoint = HttpEndpoint.parse(members);
        // Two hubs that follow each other would replay superseded versions for ever if they stored them.
        boolean latestOnly =
                JobStageType.flag(members, "latestonly", !sink.writes().isEmpty());
        return new JobStage<>(
                endpoint.access(), context -> new RemoteFeedReader(client, context, endpoint, dialect, latestOnly));
    }

    @Override
    public String identity() {
        return dialect + " " + endpoint.url();
    }

    @Override
    public boolean replicatesLatestVersions() {
        return latestOnly;
    }

    @Override
    public PageEnd readPage(@Nullable String token, Consumer<Encoded> entities, Runnable onReset) {
        try (OutboundResponse response = get(token, true)) {
            List<String> reset = response.headers(wod ? "x-wod-full-sync" : "universal-data-api-fullsync");
            if (!reset.isEmpty() && reset.stream().allMatch("true"::equalsIgnoreCase)) {
                onReset.run();
                // Web of Data answers with the new content; the Universal Data API expects a new request.
                return wod || token == null ? parsePage(response, null, entities) : readPage(null, entities, onReset);
            }
            return parsePage(response, token, entities);
        }
    }

    private PageEnd parsePage(OutboundResponse response, @Nullable String token, Consumer<Encoded> entities) {
        EntityArrayCodec.ArraySummary page = response.readEntities(dialect, context.store(), entities);
        String next = response.headers(WodPaging.NEXT_HEADER).stream()
                .filter(value -> wod && !value.isEmpty())
                .findFirst()
                .orElse(page.token());
        if (next != null && next.length() > MAX_TOKEN_LENGTH) {
            throw Problem.invalid(
                    response.describe() + " gave a token of more than " + MAX_TOKEN_LENGTH + " characters");
        }
        boolean noNewToken = next == null || next.equals(token);
        if (noNewToken && page.count() == context.batchSize()) {
            // The server applied the page size but gave no way to continue. A full sync would delete the unread rest.
            try (OutboundResponse whole = get(token, false)) {
                whole.readEntities(dialect, context.store(), entities);
            }
        }
        boolean last = noNewToken || page.count() == 0;
        // The end of a listing says nothing about later changes, so each run reads all of it.
        return new PageEnd(last && listing ? null : next == null ? token : next, last);
    }

    private OutboundResponse get(@Nullable String token, boolean paged) {
        HttpEndpoint target = endpoint;
        String pageSize = wod ? "take" : "limit";
        if (paged && !target.hasParameter(pageSize)) {
            target = target.withParameter(pageSize, Integer.toString(context.batchSize()));
        }
        if (latestOnly && !listing && !target.hasParameter("latestOnly")) {
            target = target.withParameter("latestOnly", "true");
        }
        if (token != null) {
            // Web of Data's specification and its servers spell the parameter differently.
            target = wod
                    ? target.withParameter("nextdata", token).withParameter("token", token)
                    : target.withParameter(listing ? "from" : "since", token);
        }
        return client.get(target, context.cancellationCheck());
    }
}
