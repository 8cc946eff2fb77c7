package dev.millrace.ingest.routes;

import dev.millrace.ingest.core.Origin;
import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.ingest.submit.PeerEntities;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Peer;
import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.web.http.ProblemDocuments;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.Map;

/**
 * A request from a job of another Millrace hub. The job names the dataset that it expects. If it names none or another,
 * it has sent the form that other servers read, or must start over; so the answer is 412, and nothing is stored.
 */
final class PeerWrite {
    private final PeerHeader header;
    private final Peer here;

    PeerWrite(PeerHeader header, Peer here) {
        this.header = header;
        this.here = here;
    }

    boolean isExpected() {
        return here.dataset().equals(header.get("expect"));
    }

    Reply refusal() {
        return answer(ProblemDocuments.document(
                412, "this is not the dataset that the job expects; nothing was stored", Map.of()));
    }

    Reply answer(Reply reply) {
        return reply.header(PeerHeader.NAME, here.header().text());
    }

    void read(RequestContext call, Dataset dataset, WriteBatch batch) {
        String job = header.get("job");
        if (job == null) {
            throw Problem.invalid("the header " + PeerHeader.NAME + " names no job");
        }
        // No local job has a slash in its id.
        batch.byJob(new WriteRequest.JobWrite(
                "peer/" + job,
                header.get("source"),
                header.has("two-way"),
                header.has("overwrite"),
                header.has("force"),
                header.has("own-sync")));
        Context context = PeerEntities.context(call.store(), call.limits());
        long count = 0;
        try (JsonInput input = call.entities()) {
            if (!input.next() || !input.atArray()) {
                throw Problem.invalid("a JSON array was expected");
            }
            for (; input.next(); count++) {
                Json.Obj element = input.value().asObject("entity");
                if (!"@context".equals(element.text("id"))) {
                    Origin origin = header.has("source") ? PeerEntities.origin(element) : null;
                    batch.copy(
                            dataset,
                            Encoded.of(PeerEntities.entity(element, context)),
                            origin == null ? null : origin.renaming(here.dataset(), Origin.HERE));
                }
            }
            input.end();
        } catch (Problem problem) {
            throw problem.at("entity " + Math.max(1, count));
        }
    }
}
