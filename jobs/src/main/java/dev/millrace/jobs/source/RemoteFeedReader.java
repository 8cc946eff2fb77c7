package dev.millrace.jobs.source;

import static java.util.Objects.requireNonNull;

import dev.millrace.jobs.outbound.EntityArrayCodec;
import dev.millrace.jobs.outbound.HttpEndpoint;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.outbound.OutboundResponse;
import dev.millrace.jobs.stage.EntityConsumer;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.platform.catalogue.Peer;
import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.http.WodPaging;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Reads the changes or the listing of a dataset on another server. */
final class RemoteFeedReader implements SourceReader {
    static final List<String> MEMBERS = HttpEndpoint.members("LatestOnly");

    private static final int MAX_TOKEN_LENGTH = 16_384;

    /** How many empty pages in a row a run follows. */
    private static final int MAX_EMPTY_PAGES = 1_000;

    /** After so many, a run that deletes nothing checks whether they will ever end. */
    private static final int FEW_EMPTY_PAGES = 3;

    private final OutboundClient client;
    private final JobContext context;
    private final HttpEndpoint endpoint;
    private final Dialect dialect;
    private final boolean latestOnly;
    private final boolean wod;
    private final boolean listing;
    private int pageSize;
    private int emptyPages;

    private RemoteFeedReader(
            OutboundClient client, JobContext context, HttpEndpoint endpoint, Dialect dialect, boolean latestOnly) {
        this.client = client;
        this.context = context;
        this.endpoint = endpoint;
        this.dialect = dialect;
        this.latestOnly = latestOnly;
        this.wod = dialect == Dialect.WOD;
        this.pageSize = context.batchSize();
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
    public boolean replaysEverything() {
        return context.checkpoint().peers().sourceIsPeer();
    }

    @Override
    public boolean replicatesLatestVersions() {
        return latestOnly;
    }

    @Override
    public PageEnd readPage(@Nullable String token, EntityConsumer entities, Runnable onReset) {
        if (emptyPages >= MAX_EMPTY_PAGES) {
            throw Problem.unavailable("the source has sent " + emptyPages
                    + " empty pages in a row, each with a new token; nothing is deleted until it ends");
        }
        try (OutboundResponse response = get(token, true)) {
            context.replication().setSource(Peer.of(response.peer()), null);
            context.replication()
                    .setSourceFormat(
                            response.peer() != null ? null : wod ? Rendering.Format.WOD : Rendering.Format.UDA);
            List<String> reset = response.headers(wod ? "x-wod-full-sync" : "universal-data-api-fullsync");
            if (!reset.isEmpty() && reset.stream().allMatch("true"::equalsIgnoreCase)) {
                onReset.run();
                // Web of Data answers with the new content; the Universal Data API expects a new request.
                return wod || token == null ? parsePage(response, null, entities) : readPage(null, entities, onReset);
            }
            return parsePage(response, token, entities);
        }
    }

    private PageEnd parsePage(OutboundResponse response, @Nullable String token, EntityConsumer entities) {
        if (response.status() != 200 && response.status() != 203) {
            throw Problem.unavailable(
                    response.describe() + " answered " + response.status() + ", which is not a whole page");
        }
        EntityArrayCodec.ArraySummary page = response.readEntities(dialect, context.store(), entities);
        String next = nextToken(response, page);
        if (next == null && page.count() > 0 && pointsToAnotherPage(response)) {
            throw Problem.invalid(
                    response.describe() + " points to a next page in a header, but ends with no continuation token");
        }
        if (next != null && next.length() > MAX_TOKEN_LENGTH) {
            throw Problem.invalid(
                    response.describe() + " gave a token of more than " + MAX_TOKEN_LENGTH + " characters");
        }
        boolean noNewToken = next == null || next.equals(token);
        if (noNewToken && page.count() == pageSize) {
            // The server applied the page size but gave no way to continue. A full sync would delete the unread rest.
            try (OutboundResponse whole = get(token, false)) {
                whole.readEntities(dialect, context.store(), entities);
            }
        }
        emptyPages = page.count() == 0 ? emptyPages + 1 : 0;
        boolean last = noNewToken
                || (page.count() == 0 && (response.peer() != null || endsAtEmptyPage(token, requireNonNull(next))));
        // The end of a listing says nothing about later changes, so each run reads all of it.
        return new PageEnd(last && listing ? null : next == null ? token : next, last);
    }

    private static boolean pointsToAnotherPage(OutboundResponse response) {
        return response.headers("Link").stream().anyMatch(link -> link.matches("(?is).*rel\\s*=\\s*\"?next\\b.*"))
                || response.headers(WodPaging.NEXT_HEADER).stream().anyMatch(value -> !value.isEmpty());
    }

    private @Nullable String nextToken(OutboundResponse response, EntityArrayCodec.ArraySummary page) {
        return response.headers(WodPaging.NEXT_HEADER).stream()
                .filter(value -> wod && !value.isEmpty())
                .findFirst()
                .orElse(page.token());
    }

    /**
     * An empty page with a new token is not the end: a server that filters its rows may have more. But some servers give the
     * time as their token, and so never stop. They answer the same request with another token.
     */
    private boolean endsAtEmptyPage(@Nullable String token, String next) {
        boolean mustReachTheEnd = listing || context.checkpoint().position().inFullSync();
        if (emptyPages != (mustReachTheEnd ? MAX_EMPTY_PAGES : FEW_EMPTY_PAGES)) {
            return !mustReachTheEnd && emptyPages >= MAX_EMPTY_PAGES;
        }
        try (OutboundResponse again = get(token, true)) {
            EntityArrayCodec.ArraySummary page = again.readEntities(dialect, context.store(), (entity, origin) -> {});
            return page.count() == 0 && !next.equals(nextToken(again, page));
        }
    }

    /** Asks for smaller pages while they are too large for either side. */
    private OutboundResponse get(@Nullable String token, boolean paged) {
        while (true) {
            try {
                return request(token, paged);
            } catch (Problem failure) {
                if (OutboundClient.statusOf(failure) != 413 || !paged || pageSize == 1) {
                    throw failure;
                }
                pageSize /= 2;
            }
        }
    }

    private OutboundResponse request(@Nullable String token, boolean paged) {
        HttpEndpoint target = endpoint;
        String sizeName = wod ? "take" : "limit";
        if (paged && !target.hasParameter(sizeName)) {
            target = target.withParameter(sizeName, Integer.toString(pageSize));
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
        return client.get(
                target,
                Map.of(
                        PeerHeader.NAME,
                        PeerHeader.BASIC
                                .with("address", context.replication().sinkAddress())
                                .text()),
                context.cancellationCheck());
    }
}
