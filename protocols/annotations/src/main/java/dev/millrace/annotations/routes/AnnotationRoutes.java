package dev.millrace.annotations.routes;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.annotations.model.Conformance;
import dev.millrace.annotations.model.Document;
import dev.millrace.annotations.model.Model;
import dev.millrace.annotations.model.Nodes;
import dev.millrace.annotations.store.Reading;
import dev.millrace.annotations.store.Storage;
import dev.millrace.annotations.store.Stored;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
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
    private static final String RESOURCE = "<" + Model.LDP + "Resource>; rel=\"type\"";
    private static final DateTimeFormatter HTTP_DATE = DateTimeFormatter.ofPattern(
                    "EEE, dd MMM uuuu HH:mm:ss 'GMT'", Locale.ENGLISH)
            .withZone(ZoneOffset.UTC);

    private final Storage storage;
    private final Face face;

    public AnnotationRoutes(Storage storage, Face face) {
        this.storage = storage;
        this.face = face;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        String one = face.path() + "{container}/{annotation}";
        return RouterFunctions.route()
                .POST(face.path() + "{container}/", handlers.blocking(this::create))
                .GET(one, handlers.blocking(this::get))
                .OPTIONS(one, handlers.blocking(this::options))
                .PUT(one, handlers.blocking(this::update))
                .DELETE(one, handlers.blocking(this::delete))
                .GET(
                        face.path() + "services/history/{container}/{annotation}/{version}",
                        handlers.blocking(this::history))
                .build();
    }

    private Reply create(Call call) {
        String path = Face.containerPath(call) + Face.name(call);
        Json.Obj sent = sent(call, path);
        return storage.change(call, (reading, writing) -> {
            Document document = admitted(sent, reading.get(Face.containerPath(call)));
            Json.Obj view = document.view();
            Set<String> via = new LinkedHashSet<>(Nodes.ids(view, "via"));
            if (via.addAll(Nodes.strings(view, "id").stream()
                    .filter(id -> !id.isEmpty() && !id.equals(face.url() + path))
                    .toList())) {
                document = document.withLinks("via", List.copyOf(via));
            }
            Stored stored = writing.create(path, document.withoutId());
            return current(call, new Reading.Memento(stored, null, null))
                    .status(201)
                    .header("Location", face.url(stored))
                    .header("Content-Location", face.url(stored));
        });
    }

    private Reply get(Call call) {
        Reading reading = storage.read(call);
        return current(call, latest(reading, reading.get(Face.annotationPath(call))));
    }

    private Reply options(Call call) {
        Stored stored = storage.read(call).get(Face.annotationPath(call));
        return Reply.empty(200)
                .header("Allow", METHODS)
                .header("Link", RESOURCE)
                .header("Vary", "Accept")
                .header("ETag", Tags.header(stored.tag()));
    }

    private Reply update(Call call) {
        Json.Obj sent = sent(call, Face.annotationPath(call));
        return storage.change(call, (reading, writing) -> {
            Stored before = toChange(call, reading);
            Document document = admitted(sent, reading.get(before.container())).withoutId();
            Stored after = writing.update(before, keep("canonical", before, keep("via", before, document)));
            return current(
                    call,
                    after.revision() == before.revision()
                            ? latest(reading, before)
                            : new Reading.Memento(after, before, null));
        });
    }

    private Reply delete(Call call) {
        return storage.change(call, (reading, writing) -> {
            writing.delete(toChange(call, reading));
            return Reply.empty(204);
        });
    }

    private Reply history(Call call) {
        String version = call.path("version");
        if (!version.matches("\\d{1,18}")) {
            throw Problem.invalid("a version is a number from 1, not " + Problem.quote(version));
        }
        Reading.Memento memento = storage.read(call).memento(Face.annotationPath(call), Long.parseLong(version));
        return show(call, memento, "<" + face.url(memento.stored()) + ">; rel=\"original\"")
                .header("Allow", "GET,HEAD");
    }

    private static Stored toChange(Call call, Reading reading) {
        Stored stored = reading.own(Face.annotationPath(call));
        Tags.mustMatch(call, stored.tag()::equals);
        return stored;
    }

    /** Reads the body. One of Mirador's adapters sends the annotation as a string inside a wrapper object. */
    private Json.Obj sent(Call call, String path) {
        Json.Obj body = face.body(call, path);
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

    private Document admitted(Json.Obj sent, Stored container) {
        Document document = Document.of(sent, face.model());
        if (container.strict()) {
            Conformance.check(sent, document);
        }
        Json.Obj view = document.view();
        if (Stream.of("type", "target", "body", "bodyValue").allMatch(name -> view.get(name) == null)) {
            throw Problem.invalid("this is not an annotation: it has no 'target', 'body' or 'type'");
        }
        return document;
    }

    /** Once set, {@code via} and {@code canonical} are fixed: an update may omit them, but not change them. */
    private static Document keep(String name, Stored before, Document document) {
        List<String> set = Nodes.ids(before.document().view(), name);
        List<String> sent = Nodes.ids(document.view(), name);
        if (!set.isEmpty() && !set.containsAll(sent)) {
            throw Problem.conflict(
                    Problem.quote(name) + " is " + Problem.quote(String.join(" ", set)) + ", and cannot be changed");
        }
        return sent.containsAll(set) ? document : document.withLinks(name, set);
    }

    private static Reading.Memento latest(Reading reading, Stored stored) {
        Stored previous = stored.revision() == 1
                ? null
                : reading.memento(stored.path(), stored.revision()).previous();
        return new Reading.Memento(stored, previous, null);
    }

    private Reply current(Call call, Reading.Memento memento) {
        return show(call, memento, RESOURCE).header("Allow", METHODS);
    }

    private Reply show(Call call, Reading.Memento memento, String link) {
        Stored stored = memento.stored();
        return Tags.tagged(
                        call,
                        stored.tag(),
                        () -> face.reply(call, face.identified(stored).in(face.model())))
                .header("Vary", "Accept")
                .header("Memento-Datetime", HTTP_DATE.format(stored.revised()))
                .header("Link", link + link("prev", memento.previous()) + link("next", memento.next()));
    }

    private String link(String relation, @Nullable Stored version) {
        return version == null
                ? ""
                : ", <" + face.url() + "services/history/" + version.path() + "/" + version.revision() + ">; rel=\""
                        + relation + " memento\"; datetime=\"" + HTTP_DATE.format(version.revised()) + "\"";
    }
}
