package dev.millrace.jobs.sink;

import dev.millrace.jobs.outbound.HttpEndpoint;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.Dialect;

/** A URL to which batches are posted in the JSON of the Universal Data API. Any webhook will do. */
public final class HttpDatasetSink implements JobSink {
    private final OutboundClient client;

    public HttpDatasetSink(OutboundClient client) {
        this.client = client;
    }

    @Override
    public String type() {
        return "HttpDatasetSink";
    }

    @Override
    public JobStage<SinkWriter> configure(Json.Obj members) {
        HttpEndpoint endpoint = HttpEndpoint.parse(members);
        return new JobStage<>(
                endpoint.access(), context -> new RemoteSinkWriter(client, context, endpoint, Dialect.UDA));
    }
}
