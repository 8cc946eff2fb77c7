package dev.millrace.query.routes;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.MergedSubject;
import dev.millrace.query.read.ReadService;
import dev.millrace.query.read.SameAsParameter;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.StreamedBody;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** {@code POST /query}, in the shapes that clients of the MIMIRO data hub expect. */
public final class UdaQueryRoutes {
    private final Catalogue catalogue;
    private final ReadService reads;

    public UdaQueryRoutes(Catalogue catalogue, ReadService reads) {
        this.catalogue = catalogue;
        this.reads = reads;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return UdaPaths.onEveryStore(RouterFunctions.route()
                .POST("/query", handlers.inline(this::query))
                .build());
    }

    private Reply query(RequestContext call) {
        String contentType = call.header("Content-Type");
        if (contentType != null && contentType.startsWith("application/x-javascript-query")) {
            throw new Problem(
                    Problem.Kind.UNSUPPORTED_MEDIA, "JavaScript queries are not offered; send a lookup or a traversal");
        }
        Json.Obj body = call.jsonObject().lowerCased();
        call.refuse(
                "POST /query, which takes its options in the body",
                "at",
                "dataset",
                "datasets",
                "limit",
                "inverse",
                "predicate");
        for (String member : List.of("dataset", "at", "sameas", "where", "filter", "offset")) {
            if (body.get(member) != null) {
                throw Problem.invalid(
                        "the member " + Problem.quote(member)
                                + " is not supported; a query takes 'datasets' in its body, and a lookup 'sameas' as a parameter");
            }
        }
        String id = body.text("entityid");
        return id == null || id.isEmpty() ? traverse(call, body) : lookup(call, body, id);
    }

    private Reply lookup(RequestContext call, Json.Obj body, String name) {
        Store store = call.store();
        ReadScope scope = call.scope(List.of(store), body.texts("datasets"));
        MergedSubject subject = reads.subject(
                scope, call.uri(store, name), SameAsParameter.parse(call.parameter(SameAsParameter.NAME)));
        Encoded entity = present(subject, body.flag("nopartialmerging", false));
        if (body.flag("details", false) && subject.known()) {
            subject.parts().forEach(part -> MemoryLease.hold(Footprint.asOneOfMany(part.encoded())));
            entity = Encoded.of(entity.entity().toBuilder()
                            .put("datahub_details", details(subject))
                            .build())
                    .stamp(entity.recorded());
        }
        Rendering rendering = call.rendering(Rendering.Format.UDA, store, subject.datasets());
        JsonOutput out = new JsonOutput(entity.size() + rendering.prefixes().declarationBytes() + 64).raw('[');
        rendering.context(out);
        if (subject.known()) {
            rendering.entity(entity, Json.Obj.EMPTY, out.raw(','));
        } else {
            out.raw(',').value(Json.object("id", name, "props", Json.Obj.EMPTY, "refs", Json.Obj.EMPTY));
        }
        return Reply.bytes(Reply.JSON, out.raw(']').toBytes());
    }

    /** Each dataset's own part, by the dataset's name. */
    private Value details(MergedSubject subject) {
        Map<String, Json> byDataset = new LinkedHashMap<>();
        for (Part part : subject.parts()) {
            String name = datasetName(part);
            byDataset.put(
                    name,
                    Json.object(
                            "name",
                            name,
                            "version",
                            part.version(),
                            "latest",
                            JsonInput.parse(part.encoded().json())));
        }
        return new Value.Opaque(Json.of(byDataset));
    }

    private Encoded present(MergedSubject subject, boolean unmerged) {
        if (!unmerged || !subject.exists()) {
            return subject.merged();
        }
        List<Value> partials = subject.parts().stream()
                .<Value>map(part -> new Value.Child(part.encoded().entity().toBuilder()
                        .text(Vocabulary.CORE + "datasetname", datasetName(part))
                        .build()))
                .toList();
        return Encoded.of(Entity.builder(subject.id())
                        .put(Vocabulary.CORE + "partials", new Value.Items(partials))
                        .build())
                .stamp(subject.parts().get(0).encoded().recorded());
    }

    private String datasetName(Part part) {
        Dataset dataset = catalogue.stores().dataset(part.dataset());
        return dataset == null ? "" : dataset.name();
    }

    /** One token carries all unfinished starts, because the Go client continues only when it gets exactly one. */
    private Reply traverse(RequestContext call, Json.Obj body) {
        InlineAttempt.abort();
        call.refuse("a traversal of POST /query", "sameas");
        Store store = call.store();
        Traversal traversal = traversal(call, body);
        long limit = body.integer("limit", 0) > 0 ? body.integer("limit", 0) : Long.MAX_VALUE;
        ReadScope scope = call.scope(List.of(store), traversal.datasets());
        Rendering rendering = call.rendering(Rendering.Format.UDA, store, scope.datasets());
        MemoryLease.retain(Footprint.ofTexts(traversal.starts()) + Footprint.ofTexts(traversal.datasets()));
        return Reply.written(Reply.JSON, new TraversalWriter(traversal, scope, limit, rendering));
    }

    /** Writes {@code [context, [rows], [tokens]]}, one row for each call. */
    private final class TraversalWriter implements StreamedBody.ChunkWriter {
        private final ReadScope scope;
        private final long limit;
        private final Rendering rendering;
        private Traversal traversal;
        private @Nullable Iterator<Traversal.TraversalRow> rows;
        private Traversal.@Nullable TraversalRow last;
        private long written;

        TraversalWriter(Traversal traversal, ReadScope scope, long limit, Rendering rendering) {
            this.traversal = traversal;
            this.scope = scope;
            this.limit = limit;
            this.rendering = rendering;
        }

        @Override
        public boolean write(JsonOutput out) {
            if (rows == null) {
                rows = traversal.rows(reads, scope, Math.max(1, limit - written));
            }
            boolean more = rows.hasNext();
            if (written == 0) {
                rendering.context(out.raw('['));
                out.raw(",[");
            }
            if (more && written < limit) {
                last = rows.next();
                writeRow(last, written++ == 0 ? out : out.raw(','));
                return true;
            }
            suspend();
            out.raw("],")
                    .value(Json.of(more ? List.of(traversal.token()) : List.of()))
                    .raw(']');
            return false;
        }

        @Override
        public void suspend() {
            if (last != null) {
                traversal = traversal.after(last);
            }
            last = null;
            rows = null;
        }

        private void writeRow(Traversal.TraversalRow row, JsonOutput out) {
            out.raw('[').string(rendering.prefixes().shorten(traversal.starts().get(row.start())));
            out.raw(',').string(rendering.prefixes().shorten(row.predicate())).raw(',');
            rendering.entity(present(row.subject(), traversal.unmerged()), Json.Obj.EMPTY, out);
            out.raw(']');
        }
    }

    private static Traversal traversal(RequestContext call, Json.Obj body) {
        List<String> tokens = body.texts("continuations");
        if (tokens.size() > 1) {
            throw Problem.invalid("'continuations' takes the one token of the last answer");
        } else if (tokens.size() == 1) {
            return Traversal.decode(tokens.get(0));
        } else if (body.get("startingentities") == null && body.get("continuations") == null) {
            throw Problem.invalid("a query needs 'entityId', 'startingEntities' or 'continuations'");
        }
        Store store = call.store();
        String predicate = body.text("predicate");
        boolean anyPredicate = predicate == null || predicate.isEmpty() || predicate.equals(Traversal.ANY_PREDICATE);
        return new Traversal(
                body.texts("startingentities").stream()
                        .map(start -> call.uri(store, start))
                        .distinct()
                        .toList(),
                anyPredicate ? null : call.uri(store, requireNonNull(predicate)),
                body.flag("inverse", false),
                body.flag("nopartialmerging", false),
                body.texts("datasets"),
                null);
    }
}
