package dev.millrace.jobs.transform;

import dev.millrace.jobs.outbound.EntityArrayCodec;
import dev.millrace.jobs.outbound.HttpEndpoint;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.outbound.OutboundResponse;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.Dialect;
import java.util.Map;

/** A service to which each batch is posted, and which responds with the entities to write. */
public final class HttpTransform implements Transform {
    private final OutboundClient client;

    public HttpTransform(OutboundClient client) {
        this.client = client;
    }

    @Override
    public String type() {
        return "HttpTransform";
    }

    @Override
    public JobStage<BatchTransformer> configure(Json.Obj members) {
        HttpEndpoint endpoint = HttpEndpoint.parse(members);
        boolean withContext = JobStageType.flag(members, "supportcontext", false);
        return new JobStage<>(endpoint.access(), context -> open(context, endpoint, withContext));
    }

    private BatchTransformer open(JobContext context, HttpEndpoint endpoint, boolean withContext) {
        return (batch, output) -> {
            byte[] body = EntityArrayCodec.write(Dialect.UDA, withContext, batch);
            try (OutboundResponse response = client.post(endpoint, Map.of(), body, context.cancellationCheck())) {
                response.readEntities(Dialect.UDA, context.store(), output);
            }
        };
    }
}
