package dev.millrace.ldp.routes;

import dev.millrace.formats.rdf.JenaInitializer;
import dev.millrace.ldp.resource.LdpAddresses;
import dev.millrace.ldp.resource.ResourceTree;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.query.read.ReadService;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.RequestContext;

/** Checks the caller's grant, and opens the dataset that a request names. */
record ResourceTreeFactory(Watermarks watermarks, ReadService reads, LdpAddresses addresses) {
    /** Reads at the request's own read barrier. */
    ResourceTree open(RequestContext call, Action action) {
        return open(call, action, call.readBarrier());
    }

    /** Reads at a new barrier, which covers every write acknowledged so far. */
    ResourceTree reopen(RequestContext call, Action action) {
        return open(call, action, watermarks.barrier());
    }

    private ResourceTree open(RequestContext call, Action action, ReadBarrier barrier) {
        Dataset dataset = call.dataset(action);
        JenaInitializer.ensureInitialized();
        return ResourceTree.open(reads, addresses, call.store(), dataset, barrier);
    }
}
