package dev.millrace.jobs.sink;

import dev.millrace.ingest.submit.WriteService;
import dev.millrace.jobs.outbound.HttpEndpoint;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.Dialect;
import java.util.List;

/** A URL to which batches are posted in the JSON of the Universal Data API. Any webhook will do. */
public final class HttpDatasetSink implements JobSink {
    private final OutboundClient client;

    private final WriteService writes;
    private final PeerLinks peers;

    public HttpDatasetSink(OutboundClient client, WriteService writes, PeerLinks peers) {
        this.writes = writes;
        this.peers = peers;
        this.client = client;
    }

    @Override
    public String type() {
        return "HttpDatasetSink";
    }

    @Override
    public List<String> members() {
        return HttpEndpoint.members();
    }

    @Override
    public JobStage<SinkWriter> configure(Json.Obj members) {
        HttpEndpoint endpoint = HttpEndpoint.parse(members);
        return new JobStage<>(
                endpoint.access(),
                context -> new RemoteSinkWriter(
                        context, new Receiver(client, context, endpoint, Dialect.UDA, peers), writes));
    }
}
