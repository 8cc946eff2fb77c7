package dev.millrace.app.serve;

import dev.millrace.admin.verify.Verifier;
import dev.millrace.annotations.Annotations;
import dev.millrace.app.console.ConsoleRoutes;
import dev.millrace.app.monitor.Monitoring;
import dev.millrace.ingest.Ingest;
import dev.millrace.jobs.Jobs;
import dev.millrace.ldp.LinkedData;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.processor.Views;
import dev.millrace.query.Queries;
import dev.millrace.sync.Feeds;
import dev.millrace.web.http.Routes;
import dev.millrace.web.security.AccessSettings;
import dev.millrace.web.security.Security;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The roles of a node, put together, and the routes of all faces. */
final class Hub implements AutoCloseable {
    private final Platform platform;
    private final Ingest ingest;
    private final @Nullable Views views;
    private final Feeds feeds;
    private final LinkedData linkedData;
    private final Jobs jobs;
    private final Verifier verifier;
    private final Security security;
    private final Monitoring monitoring;
    private final Routes routes = new Routes();

    Hub(Platform platform, AccessSettings access) {
        this.platform = platform;
        ingest = new Ingest(platform);
        views = platform.settings().has(Settings.Role.PROCESSOR) ? new Views(platform, Annotations.indexer()) : null;
        Queries queries = new Queries(platform);
        feeds = new Feeds(platform, queries.reads(), ingest.writes());

        ingest.addRoutes(routes);
        queries.addRoutes(routes);
        new Annotations(platform, queries.reads(), ingest.writes(), ingest.management()).addRoutes(routes);
        linkedData = new LinkedData(platform, queries.reads(), ingest.writes());
        linkedData.addRoutes(routes);
        feeds.addRoutes(routes);
        jobs = new Jobs(
                platform,
                feeds,
                queries.reads(),
                ingest.writes(),
                new dev.millrace.admin.backup.Restorer(platform, ingest.writes(), queries.reads()));
        new dev.millrace.admin.backup.BackupRoutes(platform, feeds.chunks(), ingest.writes()).addTo(routes);
        jobs.addRoutes(routes);
        verifier = new Verifier(platform, ingest.writes());
        verifier.addRoutes(routes);

        security = new Security(platform, access);
        security.addRoutes(routes);
        monitoring = new Monitoring(platform, this::awaited);
        monitoring.addTo(routes);
        new ConsoleRoutes(queries.reads()).addTo(routes);
        new ServiceRoutes(platform.settings(), monitoring::awaited).addTo(routes);
    }

    Platform platform() {
        return platform;
    }

    Ingest ingest() {
        return ingest;
    }

    Security security() {
        return security;
    }

    LinkedData linkedData() {
        return linkedData;
    }

    Routes routes() {
        return routes;
    }

    /** What the node is waiting for before it is ready, or null. */
    @Nullable
    String awaited() {
        if (!platform.catalogue().founded()) {
            return "a node with the role ingest to write the hub's first entries";
        } else if (!ingest.ready()) {
            return "the store writers";
        }
        return views == null || views.ready() ? null : views.awaited();
    }

    @Override
    public void close() {
        verifier.close();
        jobs.close();
        monitoring.close();
        feeds.close();
        Thread closingViews = Threads.start("stopping-views", views == null ? () -> {} : views::close);
        ingest.close();
        Threads.join(closingViews, Duration.ofSeconds(5));
    }
}
