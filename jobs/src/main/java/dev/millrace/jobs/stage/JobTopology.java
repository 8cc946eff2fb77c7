package dev.millrace.jobs.stage;

import dev.millrace.platform.catalogue.Peer;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import java.util.List;
import java.util.Set;

/** How the jobs of a store connect datasets. */
public interface JobTopology {
    /** The store's datasets into which jobs write what comes from these, in any number of steps. */
    Set<String> derivedFrom(Store store, List<String> datasets);

    /** Whether jobs that name their sources copy from one dataset to the other, in any number of steps. */
    boolean feeds(Store store, String from, String to);

    /** See {@link PeerLinks#record}. */
    void link(Store store, Json.Obj definition, Peer source, Peer sink);

    /** See {@link PeerLinks#leads}. */
    boolean leads(Store store, Peer from, Peer to);
}
