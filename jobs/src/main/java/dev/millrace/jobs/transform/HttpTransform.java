package dev.millrace.jobs.transform;

import dev.millrace.jobs.outbound.BatchSplitter;
import dev.millrace.jobs.outbound.EntityArrayCodec;
import dev.millrace.jobs.outbound.HttpEndpoint;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.outbound.OutboundResponse;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.LossyMembers;
import dev.millrace.schemas.wire.Rendering;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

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
    public List<String> members() {
        return HttpEndpoint.members("SupportContext");
    }

    @Override
    public JobStage<BatchTransformer> configure(Json.Obj members) {
        HttpEndpoint endpoint = HttpEndpoint.parse(members);
        boolean withContext = JobStageType.flag(members, "supportcontext", false);
        return new JobStage<>(endpoint.access(), context -> open(context, endpoint, withContext));
    }

    private BatchTransformer open(JobContext context, HttpEndpoint endpoint, boolean withContext) {
        BatchSplitter<Encoded> splitter = new BatchSplitter<>(entity -> entity);
        return (whole, output) -> splitter.send(whole, batch -> {
            Map<String, Encoded> inputs = new HashMap<>();
            batch.forEach(entity -> inputs.put(entity.id(), entity));
            byte[] body = EntityArrayCodec.write(Dialect.UDA, withContext, batch);
            try (OutboundResponse response = client.post(endpoint, Map.of(), body, context.cancellationCheck())) {
                response.readEntities(
                        Dialect.UDA,
                        context.store(),
                        (entity, origin) -> output.accept(withStoredForms(entity, inputs.get(entity.id()))));
            }
        });
    }

    /** The service does not see language tags and the like, so the values that it has left alone get theirs back. */
    private static Encoded withStoredForms(Encoded output, @Nullable Encoded input) {
        byte[] lossy = input == null || input.exact() == null || output.exact() != null
                ? null
                : LossyMembers.of(input.entity());
        return lossy == null ? output : Encoded.of(LossyMembers.restore(output.entity(), lossy, Rendering.Format.UDA));
    }
}
