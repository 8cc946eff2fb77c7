package dev.millrace.ingest;

import dev.millrace.ingest.manage.Management;
import dev.millrace.ingest.manage.NodeRoutes;
import dev.millrace.ingest.manage.UdaManagementRoutes;
import dev.millrace.ingest.manage.WodManagementRoutes;
import dev.millrace.ingest.routes.EntityRoutes;
import dev.millrace.ingest.routes.MergeRoutes;
import dev.millrace.ingest.routes.TransactionRoutes;
import dev.millrace.ingest.write.Writes;
import dev.millrace.ingest.writer.Writers;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.web.http.Routes;
import org.jspecify.annotations.Nullable;

/** Writing, as one node offers it to its faces. */
public final class Ingest implements AutoCloseable {
    private final Platform platform;
    private final Writes writes;
    private final Management management;
    private final @Nullable Writers writers;

    public Ingest(Platform platform) {
        this.platform = platform;
        this.writes = new Writes(platform);
        this.management = new Management(platform);
        this.writers = platform.settings().has(Settings.Role.INGEST) ? new Writers(platform) : null;
    }

    public Writes writes() {
        return writes;
    }

    public Management management() {
        return management;
    }

    public void addRoutes(Routes routes) {
        new UdaManagementRoutes(platform, management).addTo(routes);
        new WodManagementRoutes(platform, management).addTo(routes);
        new NodeRoutes(platform).addTo(routes);
        new EntityRoutes(writes).addTo(routes);
        new TransactionRoutes(writes).addTo(routes);
        new MergeRoutes(platform, writes).addTo(routes);
    }

    /** Whether the writers that this node holds can take requests. */
    public boolean ready() {
        return writers == null || writers.ready();
    }

    @Override
    public void close() {
        if (writers != null) {
            writers.close();
        }
    }
}
