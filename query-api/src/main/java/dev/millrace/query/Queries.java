package dev.millrace.query;

import dev.millrace.platform.Platform;
import dev.millrace.query.read.Reads;
import dev.millrace.query.routes.CoreDataset;
import dev.millrace.query.routes.ListingRoutes;
import dev.millrace.query.routes.UdaQueryRoutes;
import dev.millrace.query.routes.WodQueryRoutes;
import dev.millrace.web.http.Routes;

/** Reading, as one node offers it to its faces. */
public final class Queries {
    private final Platform platform;
    private final Reads reads;

    public Queries(Platform platform) {
        this.platform = platform;
        this.reads = new Reads(platform);
    }

    public Reads reads() {
        return reads;
    }

    public void addRoutes(Routes routes) {
        CoreDataset core = new CoreDataset(platform, reads);
        core.addTo(routes);
        new ListingRoutes(platform, reads).addTo(routes);
        new WodQueryRoutes(platform, reads).addTo(routes);
        new UdaQueryRoutes(platform, reads).addTo(routes);
    }
}
