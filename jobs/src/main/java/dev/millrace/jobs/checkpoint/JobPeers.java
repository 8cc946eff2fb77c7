package dev.millrace.jobs.checkpoint;

import dev.millrace.platform.catalogue.Peer;
import dev.millrace.schemas.json.Json;
import org.jspecify.annotations.Nullable;

/**
 * What a job remembers of the datasets that it connects.
 *
 * @param plainCopies whether it has written versions without origins, and has not caught up with origins since
 * @param sourceIsPeer whether its source is a dataset on a Millrace hub
 * @param sink the {@link Peer#dataset} of a sink on another Millrace hub
 * @param twoWay whether the source got copies from the sink
 */
public record JobPeers(
        boolean plainCopies, boolean sourceIsPeer, @Nullable String sink, boolean twoWay) {
    public static final JobPeers NONE = new JobPeers(false, false, null, false);

    /** A checkpoint of release 1.0 has no such member. */
    static JobPeers read(Json.@Nullable Obj json, boolean hasToken) {
        return json == null
                ? new JobPeers(hasToken, false, null, false)
                : new JobPeers(
                        json.flag("plainCopies", false),
                        json.flag("source", false),
                        json.text("sink"),
                        json.flag("twoWay", false));
    }

    Json.Obj json() {
        return Json.object("plainCopies", plainCopies, "source", sourceIsPeer, "sink", sink, "twoWay", twoWay);
    }

    public JobPeers withSink(@Nullable String dataset) {
        return new JobPeers(plainCopies, sourceIsPeer, dataset, twoWay);
    }
}
