package dev.millrace.sync.delivery;

import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.feed.FeedStart;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.StreamedBody;
import java.time.Duration;
import java.util.regex.Pattern;

/** The parameters and headers of a feed request, which the two protocols spell differently. */
final class FeedRequest {
    static final String NDJSON = "application/x-ndjson";
    static final String EVENTS = "text/event-stream";

    private static final int MAX_WAIT_SECONDS = 300;
    private static final Pattern GZIP = Pattern.compile("(?i)(^|[ ,])gzip *(,|$|; *q=(1|0\\.0*[1-9]))");

    private final RequestContext call;
    private final boolean wod;
    private final String type;
    private final FeedStart start;
    private final boolean gzip;

    FeedRequest(RequestContext call, boolean wod) {
        this.call = call;
        this.wod = wod;
        this.type = wod
                ? call.negotiate(Reply.JSON, EVENTS, NDJSON)
                : call.negotiate(Reply.JSON, Reply.JSON_LD, EVENTS, NDJSON);
        call.refuse(
                "a feed",
                "id",
                "subject",
                "at",
                "datasets",
                "offset",
                "skip",
                "filter",
                "where",
                "until",
                "parts",
                "asOf",
                "after",
                "cursor",
                "continuation");
        String encodings = call.header("Accept-Encoding");
        this.gzip = encodings != null && GZIP.matcher(encodings).find();
        // A browser reconnects to the same URL with the id of its last event, so that overrides the parameters.
        String lastEvent = call.header("Last-Event-ID");
        String token = lastEvent != null && !lastEvent.isEmpty() ? lastEvent : call.token();
        this.start = new FeedStart(
                token, "now".equals(call.parameter("start")) ? FeedStart.NOW : call.instant("start"), call.eventual());
    }

    RequestContext call() {
        return call;
    }

    boolean wod() {
        return wod;
    }

    String type() {
        return type;
    }

    FeedStart start() {
        return start;
    }

    boolean gzip() {
        return gzip;
    }

    long limit() {
        return call.pageSize();
    }

    /** How long a request that finds no changes waits for one. */
    Duration longPollTimeout() {
        long wait = call.integer("wait", 0);
        if (wait < 0 || wait > MAX_WAIT_SECONDS) {
            throw Problem.invalid(
                    "the parameter 'wait' must be from 0 to " + MAX_WAIT_SECONDS + " seconds, not " + wait);
        }
        return Duration.ofSeconds(wait);
    }

    /** NDJSON lines and events have no context to declare prefixes, so they use full URIs. */
    boolean expanded() {
        return type.equals(NDJSON) || type.equals(EVENTS);
    }

    Rendering rendering(Store store, long... datasets) {
        Rendering.Format format = wod
                ? Rendering.Format.WOD
                : type.equals(Reply.JSON_LD) ? Rendering.Format.JSON_LD : Rendering.Format.UDA;
        if (call.flag("origins")) {
            return Rendering.expanded(Rendering.Format.EXACT);
        } else if (!expanded()) {
            return call.rendering(format, store, datasets);
        }
        Rendering rendering = Rendering.expanded(call.flag("exact") ? Rendering.Format.EXACT : format);
        return call.flag("etags") ? rendering.withEtags() : rendering;
    }

    StreamedBody compressed(StreamedBody body) {
        return gzip ? new GzipBody(body) : body;
    }

    /** Adds the headers of every feed response. A cache may keep a page, but must revalidate it. */
    Reply withFeedHeaders(Reply reply, boolean reset, boolean compressed) {
        boolean fromBeginning = start.token() == null && start.time() == null;
        if (wod) {
            reply.header("x-wod-full-sync", Boolean.toString(reset || fromBeginning));
        } else if (reset) {
            reply.header("universal-data-api-fullsync", "true");
        }
        String audience = call.caller().equals(Caller.ANYONE) ? "public" : "private";
        return reply.header("Cache-Control", type.equals(EVENTS) ? "no-store" : audience + ", no-cache")
                .header("Vary", "Accept, Accept-Encoding, Last-Event-ID, " + PeerHeader.NAME)
                .header("Content-Encoding", gzip && compressed ? "gzip" : null);
    }
}
