package dev.millrace.sync.delivery;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.feed.Start;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Body;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Paging;
import dev.millrace.web.http.Reply;
import java.util.regex.Pattern;

/** What a request for changes asks for, in the spelling of its face. */
final class FeedRequest {
    static final String NDJSON = "application/x-ndjson";
    static final String EVENTS = "text/event-stream";

    private static final Pattern GZIP = Pattern.compile("(?i)(^|[ ,])gzip *(,|$|; *q=(1|0\\.0*[1-9]))");

    private final Call call;
    private final boolean wod;
    private final String type;
    private final Start start;
    private final boolean gzip;

    FeedRequest(Call call, boolean wod) {
        this.call = call;
        this.wod = wod;
        this.type = wod
                ? call.negotiate(Reply.JSON, EVENTS, NDJSON)
                : call.negotiate(Reply.JSON, Reply.JSON_LD, EVENTS, NDJSON);
        this.gzip = GZIP.matcher(requireNonNullElse(call.header("Accept-Encoding"), ""))
                .find();
        // A browser reconnects to the same URL with the id of its last event, so that wins over the parameters.
        String lastEvent = requireNonNullElse(call.header("Last-Event-ID"), "");
        String token = !lastEvent.isEmpty() ? lastEvent : wod ? Paging.token(call) : call.parameter("since");
        this.start = new Start(
                token, "now".equals(call.parameter("start")) ? Start.NOW : call.instant("start"), call.eventual());
    }

    Call call() {
        return call;
    }

    boolean wod() {
        return wod;
    }

    String type() {
        return type;
    }

    Start start() {
        return start;
    }

    boolean gzip() {
        return gzip;
    }

    long limit() {
        return call.limit(wod ? "take" : "limit");
    }

    /** Lines and events stand alone, with no context, so they have full URIs. */
    boolean expanded() {
        return type.equals(NDJSON) || type.equals(EVENTS);
    }

    Rendering rendering(Store store, long... datasets) {
        Rendering.Format format = wod
                ? Rendering.Format.WOD
                : type.equals(Reply.JSON_LD) ? Rendering.Format.JSON_LD : Rendering.Format.UDA;
        return expanded() ? Rendering.expanded(format) : call.rendering(format, store, datasets);
    }

    Body compressed(Body body) {
        return gzip ? new GzipBody(body) : body;
    }

    /** Adds the headers that every answer has. A cache may keep a page, but must ask whether it still holds. */
    Reply finish(Reply reply, boolean reset, boolean compressed) {
        boolean fromBeginning = start.token() == null && start.time() == null;
        if (wod) {
            reply.header("x-wod-full-sync", Boolean.toString(reset || fromBeginning));
        } else if (reset) {
            reply.header("universal-data-api-fullsync", "true");
        }
        String audience = call.caller().equals(Caller.ANYONE) ? "public" : "private";
        return reply.header("Cache-Control", type.equals(EVENTS) ? "no-store" : audience + ", no-cache")
                .header("Vary", "Accept, Accept-Encoding, Last-Event-ID")
                .header("Content-Encoding", gzip && compressed ? "gzip" : null);
    }
}
