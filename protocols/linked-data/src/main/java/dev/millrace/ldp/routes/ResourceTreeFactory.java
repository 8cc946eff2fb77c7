package dev.millrace.ldp.routes;

import dev.millrace.formats.rdf.JenaInitializer;
import dev.millrace.ldp.resource.LdpAddresses;
import dev.millrace.ldp.resource.ResourceTree;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.log.Ends;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.query.read.Reads;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Call;

/** Checks the caller's grant, and opens the dataset that a request names. */
record ResourceTreeFactory(Watermarks watermarks, Reads reads, LdpAddresses addresses) {
    /** Reads at the request's own read barrier. */
    ResourceTree open(Call call, Action action) {
        return open(call, action, call.ends());
    }

    /** Reads at a new barrier, which covers every write acknowledged so far. */
    ResourceTree reopen(Call call, Action action) {
        return open(call, action, watermarks.now());
    }

    private ResourceTree open(Call call, Action action, Ends barrier) {
        Dataset dataset = call.dataset(action);
        JenaInitializer.ensureInitialized();
        return ResourceTree.open(reads, addresses, call.store(), dataset, barrier);
    }
}
