package dev.millrace.annotations.routes;

import dev.millrace.annotations.model.Document;
import dev.millrace.annotations.model.Model;
import dev.millrace.annotations.model.Nodes;
import dev.millrace.annotations.model.Role;
import dev.millrace.annotations.store.Ids;
import dev.millrace.annotations.store.IndexTerms;
import dev.millrace.annotations.store.Reading;
import dev.millrace.annotations.store.Storage;
import dev.millrace.annotations.store.Stored;
import dev.millrace.platform.views.Lookup;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
import dev.millrace.web.routing.Handlers;
import java.util.List;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Containers, and the list of them. */
public final class ContainerRoutes {
    private static final String ROOT_METHODS = "POST,GET,OPTIONS,HEAD";
    private static final String METHODS = "POST,GET,OPTIONS,HEAD,PUT,DELETE";
    private static final String LINKS = "<" + Model.LDP + "BasicContainer>; rel=\"type\", "
            + "<http://www.w3.org/TR/annotation-protocol/>; rel=\"" + Model.LDP + "constrainedBy\"";

    /**
     * A container's entity tag has this many digits for its description, and as many for its contents. Writes compare
     * only the first part.
     */
    private static final int OWN_DIGITS = 16;

    private final Storage storage;
    private final Face face;

    public ContainerRoutes(Storage storage, Face face) {
        this.storage = storage;
        this.face = face;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        String one = face.path() + "{container}/";
        return RouterFunctions.route()
                .GET(face.path(), handlers.blocking(this::list))
                .OPTIONS(face.path(), handlers.blocking(call -> described(Reply.empty(200), ROOT_METHODS)))
                .POST(face.path(), handlers.blocking(this::create))
                .GET(one, handlers.blocking(this::get))
                .OPTIONS(one, handlers.blocking(this::options))
                .PUT(one, handlers.blocking(this::update))
                .DELETE(one, handlers.blocking(this::delete))
                .build();
    }

    private Reply list(Call call) {
        long page = Pages.number(call);
        Reading.Listing listing = storage.read(call).containers(page * Pages.SIZE, Pages.SIZE);
        Json.Obj json = Json.object(
                Document.CONTEXT,
                Pages.CONTEXT,
                "id",
                face.url(),
                "type",
                "BasicContainer",
                "total",
                listing.total(),
                "contains",
                listing.items().stream().map(face::url).toList());
        json = Nodes.join(json, Pages.neighbours(page, listing.total(), other -> face.url() + "?page=" + other));
        Document document = new Document(Model.W3C, json).collectionIn(face.model());
        return described(Tags.tagged(call, Stored.digest(json.bytes()), () -> face.reply(call, document)), ROOT_METHODS)
                .header("Vary", "Accept");
    }

    private Reply create(Call call) {
        String path = Face.name(call) + "/";
        if (path.equals("services/")) {
            throw Problem.invalid("the name 'services' is the hub's own; choose another Slug");
        }
        Document description = description(call, path);
        return storage.change(call, (reading, writing) -> {
            Stored container = writing.create(path, description);
            return show(
                            call,
                            container,
                            new Pages(
                                    face,
                                    call,
                                    face.url(container),
                                    (offset, limit) -> new Reading.Listing(0, List.of())))
                    .status(201)
                    .header("Location", face.url(container));
        });
    }

    /** The parameter {@code uri} keeps only the annotations on one canvas. Mirador's adapters use it. */
    private Reply get(Call call) {
        Reading reading = storage.read(call);
        Stored container = reading.get(Face.containerPath(call));
        String canvas = call.parameter("uri");
        if (canvas == null) {
            return show(call, container, contents(call, reading, container));
        }
        Lookup lookup = Lookup.anyOf(List.of(IndexTerms.container(container.path())))
                .and(IndexTerms.links(Role.TARGET, IndexTerms.FIELDS, canvas, false, Postings.Row.PLAIN));
        String url = face.url(container) + "?uri=" + Ids.encode(canvas);
        return show(
                call, container, new Pages(face, call, url, (offset, limit) -> reading.search(lookup, offset, limit)));
    }

    private Reply options(Call call) {
        storage.read(call).get(Face.containerPath(call));
        return described(Reply.empty(200), METHODS).header("Vary", "Accept, Prefer");
    }

    private Reply update(Call call) {
        Document description = description(call, Face.containerPath(call));
        return storage.change(call, (reading, writing) -> {
            Stored container = writing.update(current(call, reading), description);
            return show(call, container, contents(call, reading, container));
        });
    }

    private Reply delete(Call call) {
        return storage.change(call, (reading, writing) -> {
            writing.delete(current(call, reading));
            return Reply.empty(204);
        });
    }

    private static Stored current(Call call, Reading reading) {
        Stored container = reading.own(Face.containerPath(call));
        Tags.mustMatch(call, tag -> tag.startsWith(container.tag().substring(0, OWN_DIGITS)));
        return container;
    }

    /** The request's body in W3C terms, without the members that the hub computes. */
    private Document description(Call call, String path) {
        Document sent = Document.of(call.hasBody() ? face.body(call, path) : Json.Obj.EMPTY, face.model())
                .withoutId()
                .in(Model.W3C);
        if (Nodes.strings(sent.view(), "type").contains("Annotation")) {
            throw Problem.invalid("this is an annotation; post it to a container, such as " + face.url() + "NAME/");
        }
        sent.json().flag("strict", false);
        Json.Obj own = Nodes.without(sent.json(), "first", "last", "total", "contains", "items");
        return new Document(Model.W3C, Nodes.without(Pages.head(null, own), "id"));
    }

    private Pages contents(Call call, Reading reading, Stored container) {
        return new Pages(
                face, call, face.url(container), (offset, limit) -> reading.contents(container.path(), offset, limit));
    }

    private Reply show(Call call, Stored container, Pages pages) {
        Document document = pages.render(container.document().json());
        String tag = container.tag().substring(0, OWN_DIGITS)
                + Stored.digest(document.json().bytes()).substring(OWN_DIGITS);
        Reply reply = pages.headers(Tags.tagged(call, tag, () -> face.reply(call, document)));
        return pages.onePage() ? reply.header("Allow", "GET,OPTIONS,HEAD") : described(reply, METHODS);
    }

    private static Reply described(Reply reply, String methods) {
        return reply.header("Allow", methods)
                .header("Accept-Post", Face.ACCEPT_POST)
                .header("Link", LINKS);
    }
}
