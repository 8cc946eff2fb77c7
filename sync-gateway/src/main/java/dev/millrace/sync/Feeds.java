package dev.millrace.sync;

import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.query.read.Reads;
import dev.millrace.sync.delivery.FeedRoutes;
import dev.millrace.sync.feed.Sources;
import dev.millrace.sync.log.Chunks;
import dev.millrace.sync.log.Tail;
import dev.millrace.sync.subscribers.Subscribers;
import dev.millrace.web.http.Routes;

/** The change feeds of one node. */
public final class Feeds implements AutoCloseable {
    private final Chunks chunks;
    private final Tail tail;
    private final Subscribers subscribers;
    private final Sources sources;
    private final FeedRoutes routes;

    public Feeds(Platform platform, Reads reads, Writes writes) {
        chunks = new Chunks(platform.kafka());
        tail = new Tail(platform.kafka(), chunks);
        subscribers = new Subscribers(platform, writes, chunks);
        sources = new Sources(platform, reads, chunks);
        routes = new FeedRoutes(platform, reads, sources, tail, subscribers);
        platform.catalogue().onChange(tail::wakeAll);
    }

    /** Opens feeds for readers inside the hub. */
    public Sources sources() {
        return sources;
    }

    public Chunks chunks() {
        return chunks;
    }

    public Tail tail() {
        return tail;
    }

    public void addRoutes(Routes table) {
        routes.addTo(table);
        subscribers.addTo(table);
    }

    @Override
    public void close() {
        subscribers.close();
        tail.close();
        chunks.close();
    }
}
