package dev.millrace.ldp;

import dev.millrace.ingest.write.Writes;
import dev.millrace.ldp.resource.Addresses;
import dev.millrace.ldp.routes.LdpRoutes;
import dev.millrace.platform.Platform;
import dev.millrace.query.read.Reads;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Routes;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The Linked Data Platform and the Terse API, as one node offers them. */
public final class LinkedData {
    private static final Logger LOG = LoggerFactory.getLogger(LinkedData.class);

    /** What a Terse patch without {@code @remove} does. The API changed its mind without changing its media type. */
    public enum PatchMode {
        /** Each subject and predicate in the body replaces its triples. */
        REPLACE,
        /** The body's triples are added. */
        MERGE
    }

    private final Addresses addresses;
    private final LdpRoutes routes;
    private volatile PatchMode patchMode = PatchMode.REPLACE;

    public LinkedData(Platform platform, Reads reads, Writes writes) {
        this.addresses = new Addresses(platform);
        this.routes = new LdpRoutes(platform, reads, writes, addresses, () -> patchMode == PatchMode.MERGE);
    }

    public void patchMode(PatchMode mode) {
        patchMode = mode;
    }

    public void addRoutes(Routes table) {
        routes.addTo(table);
    }

    /** Notes the hub's public URL, so that entities which other faces store under it stay resources after a move. */
    public void ready() {
        try {
            addresses.rememberHub();
        } catch (Problem unavailable) {
            LOG.warn("The public URL is not noted until the next start: {}", unavailable.getMessage());
        }
    }
}
