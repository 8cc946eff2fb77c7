package dev.millrace.jobs.source;

import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.Dialect;
import java.util.List;

/** The changes of a dataset on a Web of Data server. */
public final class WodDatasetSource implements JobSource {
    private final OutboundClient client;

    public WodDatasetSource(OutboundClient client) {
        this.client = client;
    }

    @Override
    public String type() {
        return "WodDatasetSource";
    }

    @Override
    public List<String> members() {
        return RemoteFeedReader.MEMBERS;
    }

    @Override
    public JobStage<SourceReader> configure(Json.Obj members, JobAccess sink) {
        return RemoteFeedReader.configure(client, Dialect.WOD, members, sink);
    }
}
