package dev.millrace.sync.subscribers;

import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.schemas.json.Json;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.time.Instant;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Lists a feed's named subscribers with their lag. */
public final class SubscriberRoutes {

    private final SubscriberPositions positions;
    private final SubscriberLagReader lags;

    public SubscriberRoutes(SubscriberPositions positions, SubscriberLagReader lags) {
        this.positions = positions;
        this.lags = lags;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET("/stores/{store}/datasets/{dataset}/subscribers", handlers.blocking(this::ofDataset))
                .GET("/stores/{store}/subscribers", handlers.blocking(this::ofMergedFeed))
                .build();
    }

    private Reply ofDataset(RequestContext call) {
        return list(
                call, new FeedId(call.store().id(), call.dataset(Action.READ).id()));
    }

    private Reply ofMergedFeed(RequestContext call) {
        call.caller().require(Action.READ, call.storeName(), Caller.ALL);
        return list(call, new FeedId(call.store().id(), WriterNotes.STORE));
    }

    /** Only a hub's administrators learn the ids of other clients. */
    private Reply list(RequestContext call, FeedId feed) {
        boolean admin = call.caller().may(Action.ADMIN, Caller.ALL, Caller.ALL);
        positions.save(feed);
        return Reply.json(lags.read(feed, lags.positions(feed)).stream()
                .map(status -> Json.object(
                        "name",
                        status.name(),
                        "client",
                        admin || call.caller().name().equals(status.client()) ? status.client() : null,
                        "offsets",
                        status.position().offsets(),
                        "lastSeen",
                        Instant.ofEpochMilli(status.position().seenMillis()),
                        "changesBehind",
                        status.lag().changes(),
                        "secondsBehind",
                        status.lag().seconds()))
                .toList());
    }
}
