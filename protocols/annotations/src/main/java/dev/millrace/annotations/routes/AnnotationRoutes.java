package dev.millrace.annotations.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.annotations.model.AnnotationDocument;
import dev.millrace.annotations.model.AnnotationModel;
import dev.millrace.annotations.model.DataModelValidator;
import dev.millrace.annotations.model.JsonLdNodes;
import dev.millrace.annotations.model.TurtleEdit;
import dev.millrace.annotations.store.AnnotationReader;
import dev.millrace.annotations.store.AnnotationStore;
import dev.millrace.annotations.store.StoredAnnotation;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.io.ByteArrayInputStream;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Annotations and their earlier versions. */
public final class AnnotationRoutes {
    private static final String METHODS = "PUT,GET,OPTIONS,HEAD,DELETE";
    private static final String RESOURCE = "<" + AnnotationModel.LDP + "Resource>; rel=\"type\"";
    private static final DateTimeFormatter HTTP_DATE = DateTimeFormatter.ofPattern(
                    "EEE, dd MMM uuuu HH:mm:ss 'GMT'", Locale.ENGLISH)
            .withZone(ZoneOffset.UTC);

    private final AnnotationStore store;
    private final AnnotationEndpoint endpoint;

    public AnnotationRoutes(AnnotationStore store, AnnotationEndpoint endpoint) {
        this.store = store;
        this.endpoint = endpoint;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        String one = endpoint.path() + "{container}/{annotation}";
        return RouterFunctions.route()
                .POST(endpoint.path() + "{container}/", handlers.blocking(this::create))
                .GET(one, handlers.blocking(this::get))
                .OPTIONS(one, handlers.blocking(this::options))
                .PUT(one, handlers.blocking(this::update))
                .DELETE(one, handlers.blocking(this::delete))
                .GET(
                        endpoint.path() + "services/history/{container}/{annotation}/{version}",
                        handlers.blocking(this::history))
                .build();
    }

    private Reply create(RequestContext call) {
        String path = AnnotationEndpoint.containerPath(call) + AnnotationEndpoint.nameFromSlug(call);
        Json.Obj sent = readBody(call, path);
        return store.change(call, (reader, writer) -> {
            AnnotationDocument document = validate(sent, reader.get(AnnotationEndpoint.containerPath(call)));
            Json.Obj normalized = document.normalized();
            Set<String> via = new LinkedHashSet<>(JsonLdNodes.ids(normalized, "via"));
            if (via.addAll(JsonLdNodes.strings(normalized, "id").stream()
                    .filter(id -> !id.isEmpty() && !id.equals(endpoint.url() + path))
                    .toList())) {
                document = document.withLinks("via", List.copyOf(via));
            }
            StoredAnnotation stored = writer.create(path, document.withoutId());
            return current(call, new AnnotationReader.Memento(stored, null, null))
                    .status(201)
                    .header("Location", endpoint.url(stored))
                    .header("Content-Location", endpoint.url(stored));
        });
    }

    private Reply get(RequestContext call) {
        AnnotationReader reader = store.read(call);
        return current(call, latest(reader, reader.get(AnnotationEndpoint.annotationPath(call))));
    }

    private Reply options(RequestContext call) {
        StoredAnnotation stored = store.read(call).get(AnnotationEndpoint.annotationPath(call));
        return Reply.empty(200)
                .header("Allow", METHODS)
                .header("Link", RESOURCE)
                .header("Vary", "Accept")
                .header("ETag", AnnotationEntityTags.header(stored.tag()));
    }

    private Reply update(RequestContext call) {
        Json.Obj sent = readBody(call, AnnotationEndpoint.annotationPath(call));
        return store.change(call, (reader, writer) -> {
            StoredAnnotation before = findForUpdate(call, reader);
            if (endpoint.isUnchanged(
                    call, sent, endpoint.documentWithId(before).convertTo(endpoint.model()), before.path())) {
                return current(call, latest(reader, before));
            }
            Json.Obj edited = AnnotationEndpoint.hasTurtleBody(call)
                    ? TurtleEdit.apply(
                            before.document(), call.text(), endpoint.model(), endpoint.url(before), call.limits())
                    : sent;
            AnnotationDocument document =
                    validate(edited, reader.get(before.container())).withoutId();
            StoredAnnotation after =
                    writer.update(before, keepFixedLink("canonical", before, keepFixedLink("via", before, document)));
            return current(
                    call,
                    after.revision() == before.revision()
                            ? latest(reader, before)
                            : new AnnotationReader.Memento(after, before, null));
        });
    }

    private Reply delete(RequestContext call) {
        return store.change(call, (reader, writer) -> {
            writer.delete(findForUpdate(call, reader));
            return Reply.empty(204);
        });
    }

    private Reply history(RequestContext call) {
        String version = call.path("version");
        if (!version.matches("\\d{1,18}")) {
            throw Problem.invalid("a version is a number from 1, not " + Problem.quote(version));
        }
        AnnotationReader.Memento memento =
                store.read(call).memento(AnnotationEndpoint.annotationPath(call), Long.parseLong(version));
        return render(call, memento, "<" + endpoint.url(memento.stored()) + ">; rel=\"original\"")
                .header("Allow", "GET,HEAD");
    }

    private static StoredAnnotation findForUpdate(RequestContext call, AnnotationReader reader) {
        StoredAnnotation stored = reader.getForUpdate(AnnotationEndpoint.annotationPath(call));
        AnnotationEntityTags.checkIfMatch(call, stored.tag()::equals);
        return stored;
    }

    /** Reads the body. One of Mirador's adapters sends the annotation as a string inside a wrapper object. */
    private Json.Obj readBody(RequestContext call, String path) {
        Json.Obj body = endpoint.body(call, path);
        if (body.members().size() == 1
                && body.get("annotation") instanceof Json.Obj wrapper
                && wrapper.get("data") instanceof Json.Text data) {
            try {
                return JsonInput.parse(new ByteArrayInputStream(data.value().getBytes(UTF_8)), call.limits())
                        .asObject("data");
            } catch (Problem problem) {
                throw problem.at("the string in 'annotation.data'");
            }
        }
        return body;
    }

    private AnnotationDocument validate(Json.Obj sent, StoredAnnotation container) {
        AnnotationDocument document = AnnotationDocument.of(sent, endpoint.model());
        if (container.strict()) {
            DataModelValidator.validate(sent, document);
        }
        Json.Obj normalized = document.normalized();
        if (Stream.of("type", "target", "body", "bodyValue").allMatch(name -> normalized.get(name) == null)) {
            throw Problem.invalid("this is not an annotation: it has no 'target', 'body' or 'type'");
        }
        return document;
    }

    /** Once set, {@code via} and {@code canonical} are fixed: an update may omit them, but not change them. */
    private static AnnotationDocument keepFixedLink(String name, StoredAnnotation before, AnnotationDocument document) {
        List<String> set = JsonLdNodes.ids(before.document().normalized(), name);
        List<String> sent = JsonLdNodes.ids(document.normalized(), name);
        if (!set.isEmpty() && !set.containsAll(sent)) {
            throw Problem.conflict(
                    Problem.quote(name) + " is " + Problem.quote(String.join(" ", set)) + ", and cannot be changed");
        }
        return sent.containsAll(set) ? document : document.withLinks(name, set);
    }

    private static AnnotationReader.Memento latest(AnnotationReader reader, StoredAnnotation stored) {
        StoredAnnotation previous = stored.revision() == 1
                ? null
                : reader.memento(stored.path(), stored.revision()).previous();
        return new AnnotationReader.Memento(stored, previous, null);
    }

    private Reply current(RequestContext call, AnnotationReader.Memento memento) {
        return render(call, memento, RESOURCE).header("Allow", METHODS);
    }

    private Reply render(RequestContext call, AnnotationReader.Memento memento, String link) {
        StoredAnnotation stored = memento.stored();
        return AnnotationEntityTags.conditionalReply(
                        call,
                        stored.tag(),
                        () -> endpoint.reply(
                                call, endpoint.documentWithId(stored).convertTo(endpoint.model())))
                .header("Vary", "Accept")
                .header("Memento-Datetime", HTTP_DATE.format(stored.revised()))
                .header("Link", link + link("prev", memento.previous()) + link("next", memento.next()));
    }

    private String link(String relation, @Nullable StoredAnnotation version) {
        return version == null
                ? ""
                : ", <" + endpoint.url() + "services/history/" + version.path() + "/" + version.revision() + ">; rel=\""
                        + relation + " memento\"; datetime=\"" + HTTP_DATE.format(version.revised()) + "\"";
    }
}
