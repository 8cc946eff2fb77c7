package dev.millrace.jobs.checkpoint;

import dev.millrace.platform.catalogue.Peer;
import dev.millrace.schemas.json.Json;
import org.jspecify.annotations.Nullable;

/**
 * What a job remembers of the datasets that it connects.
 *
 * @param linked whether its copies have had origins since it began, or since it last reached the end of its source
 * @param sink the {@link Peer#dataset} of a sink on another Millrace hub
 * @param twoWay whether the source got copies from the sink
 */
public record JobPeers(boolean linked, @Nullable String sink, boolean twoWay) {
    static JobPeers read(Json.Obj json) {
        return new JobPeers(json.flag("linked", false), json.text("sink"), json.flag("twoWay", false));
    }

    Json.Obj json() {
        return Json.object("linked", linked, "sink", sink, "twoWay", twoWay);
    }

    public JobPeers withSink(@Nullable String dataset) {
        return new JobPeers(linked, dataset, twoWay);
    }
}
