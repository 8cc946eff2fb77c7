package dev.millrace.annotations.routes;

import dev.millrace.annotations.model.AnnotationDocument;
import dev.millrace.annotations.model.AnnotationModel;
import dev.millrace.annotations.model.JsonLdNodes;
import dev.millrace.annotations.model.ResourceRole;
import dev.millrace.annotations.model.TurtleEdit;
import dev.millrace.annotations.store.AnnotationIds;
import dev.millrace.annotations.store.AnnotationIndexTerms;
import dev.millrace.annotations.store.AnnotationReader;
import dev.millrace.annotations.store.AnnotationStore;
import dev.millrace.annotations.store.StoredAnnotation;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.util.List;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Containers, and the list of them. */
public final class AnnotationContainerRoutes {
    private static final String ROOT_METHODS = "POST,GET,OPTIONS,HEAD";
    private static final String METHODS = "POST,GET,OPTIONS,HEAD,PUT,DELETE";
    private static final String PAGE_METHODS = "GET,OPTIONS,HEAD";
    private static final String LINKS = "<" + AnnotationModel.LDP + "BasicContainer>; rel=\"type\", "
            + "<http://www.w3.org/TR/annotation-protocol/>; rel=\"" + AnnotationModel.LDP + "constrainedBy\"";

    /**
     * A container's entity tag has this many digits for its description, and as many for its contents. Writes compare
     * only the first part.
     */
    private static final int DESCRIPTION_TAG_DIGITS = 16;

    private final AnnotationStore store;
    private final AnnotationEndpoint endpoint;

    public AnnotationContainerRoutes(AnnotationStore store, AnnotationEndpoint endpoint) {
        this.store = store;
        this.endpoint = endpoint;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        String one = endpoint.path() + "{container}/";
        return RouterFunctions.route()
                .GET(endpoint.path(), handlers.blocking(this::list))
                .OPTIONS(
                        endpoint.path(),
                        handlers.blocking(call -> withContainerHeaders(Reply.empty(200), ROOT_METHODS)))
                .POST(endpoint.path(), handlers.blocking(this::create))
                .GET(one, handlers.blocking(this::get))
                .OPTIONS(one, handlers.blocking(this::options))
                .PUT(one, handlers.blocking(this::update))
                .DELETE(one, handlers.blocking(this::delete))
                .build();
    }

    private Reply list(RequestContext call) {
        long page = CollectionRenderer.pageNumber(call);
        AnnotationReader.AnnotationPage listing = store.read(call).containers(CollectionRenderer.range(call));
        Json.Obj json = Json.object(
                AnnotationDocument.CONTEXT,
                CollectionRenderer.CONTEXT,
                "id",
                endpoint.url(),
                "type",
                "BasicContainer",
                "total",
                listing.total(),
                "contains",
                listing.items().stream().map(endpoint::url).toList());
        json = JsonLdNodes.join(
                json, CollectionRenderer.neighbours(page, listing, other -> endpoint.url() + "?page=" + other));
        AnnotationDocument document =
                new AnnotationDocument(AnnotationModel.W3C, json).convertCollectionTo(endpoint.model());
        return withContainerHeaders(
                        AnnotationEntityTags.conditionalReply(
                                call, StoredAnnotation.digest(json.bytes()), () -> endpoint.reply(call, document)),
                        ROOT_METHODS)
                .header("Vary", "Accept");
    }

    private Reply create(RequestContext call) {
        String path = AnnotationEndpoint.nameFromSlug(call) + "/";
        if (path.equals("services/")) {
            throw Problem.invalid("the name 'services' is the hub's own; choose another Slug");
        }
        AnnotationDocument description = description(body(call, path));
        return store.change(call, (reader, writer) -> {
            StoredAnnotation container = writer.create(path, description);
            return render(
                            call,
                            container,
                            new CollectionRenderer(
                                    endpoint,
                                    call,
                                    endpoint.url(container),
                                    range -> AnnotationReader.AnnotationPage.EMPTY))
                    .status(201)
                    .header("Location", endpoint.url(container));
        });
    }

    /** The parameter {@code uri} keeps only the annotations on one canvas. Mirador's adapters use it. */
    private Reply get(RequestContext call) {
        AnnotationReader reader = store.read(call);
        StoredAnnotation container = reader.get(AnnotationEndpoint.containerPath(call));
        String canvas = call.parameter("uri");
        if (canvas == null) {
            return render(call, container, contents(call, reader, container));
        }
        PostingQuery lookup = PostingQuery.anyOf(List.of(AnnotationIndexTerms.container(container.path())))
                .and(AnnotationIndexTerms.links(
                        ResourceRole.TARGET, AnnotationIndexTerms.FIELDS, canvas, false, Postings.PostingRow.PLAIN));
        String url = endpoint.url(container) + "?uri=" + AnnotationIds.encode(canvas);
        return render(
                call, container, new CollectionRenderer(endpoint, call, url, range -> reader.search(lookup, range)));
    }

    private Reply options(RequestContext call) {
        store.read(call).get(AnnotationEndpoint.containerPath(call));
        Reply reply = Reply.empty(200).header("Vary", "Accept, Prefer");
        return call.parameter("page") != null
                ? reply.header("Allow", PAGE_METHODS)
                : withContainerHeaders(reply, METHODS);
    }

    private Reply update(RequestContext call) {
        Json.Obj sent = body(call, AnnotationEndpoint.containerPath(call));
        AnnotationDocument description = description(sent);
        return store.change(call, (reader, writer) -> {
            StoredAnnotation container = findForUpdate(call, reader);
            if (!isUnchanged(call, sent, reader, container)) {
                container = writer.update(
                        container,
                        AnnotationEndpoint.hasTurtleBody(call) ? edited(call, container, description) : description);
            }
            return render(call, container, contents(call, reader, container));
        });
    }

    /** Keeps what Turtle has no way to say, such as {@code strict}. */
    private AnnotationDocument edited(RequestContext call, StoredAnnotation container, AnnotationDocument sent) {
        String url = endpoint.url(container);
        return description(TurtleEdit.apply(
                container.document(),
                endpoint.turtle(sent.withId(url), container.path()),
                AnnotationModel.W3C,
                url,
                call.limits()));
    }

    /** A body may come with the page of annotations that it was read with, which may have changed since. */
    private boolean isUnchanged(
            RequestContext call, Json.Obj sent, AnnotationReader reader, StoredAnnotation container) {
        AnnotationDocument served =
                contents(call, reader, container).render(container.document().json());
        AnnotationDocument description = description(served.json());
        if (!AnnotationEndpoint.hasTurtleBody(call)) {
            return JsonLdNodes.same(description(sent).json(), description.json());
        }
        return endpoint.hasGraph(
                        endpoint.turtle(description(sent), container.path()),
                        description,
                        container.path(),
                        call.limits())
                || endpoint.isUnchanged(call, sent, served, container.path());
    }

    private Json.Obj body(RequestContext call, String path) {
        return call.hasBody() ? endpoint.body(call, path) : Json.Obj.EMPTY;
    }

    private Reply delete(RequestContext call) {
        return store.change(call, (reader, writer) -> {
            writer.delete(findForUpdate(call, reader));
            return Reply.empty(204);
        });
    }

    private static StoredAnnotation findForUpdate(RequestContext call, AnnotationReader reader) {
        StoredAnnotation container = reader.getForUpdate(AnnotationEndpoint.containerPath(call));
        AnnotationEntityTags.checkIfMatch(
                call, tag -> tag.startsWith(container.tag().substring(0, DESCRIPTION_TAG_DIGITS)));
        return container;
    }

    /** A body in W3C terms, without the members that the hub computes. */
    private AnnotationDocument description(Json.Obj body) {
        AnnotationDocument sent =
                AnnotationDocument.of(body, endpoint.model()).withoutId().convertTo(AnnotationModel.W3C);
        if (JsonLdNodes.strings(sent.normalized(), "type").contains("Annotation")) {
            throw Problem.invalid("this is an annotation; post it to a container, such as " + endpoint.url() + "NAME/");
        }
        sent.json().flag("strict", false);
        Json.Obj own = JsonLdNodes.without(sent.json(), "first", "last", "total", "contains", "items");
        return new AnnotationDocument(
                AnnotationModel.W3C, JsonLdNodes.without(CollectionRenderer.head(null, own), "id"));
    }

    private CollectionRenderer contents(RequestContext call, AnnotationReader reader, StoredAnnotation container) {
        return new CollectionRenderer(
                endpoint, call, endpoint.url(container), range -> reader.contents(container.path(), range));
    }

    private Reply render(RequestContext call, StoredAnnotation container, CollectionRenderer renderer) {
        AnnotationDocument document = renderer.render(container.document().json());
        String tag = container.tag().substring(0, DESCRIPTION_TAG_DIGITS)
                + StoredAnnotation.digest(document.json().bytes()).substring(DESCRIPTION_TAG_DIGITS);
        Reply reply = renderer.headers(
                AnnotationEntityTags.conditionalReply(call, tag, () -> endpoint.reply(call, document)));
        return renderer.isPageRequest() ? reply.header("Allow", PAGE_METHODS) : withContainerHeaders(reply, METHODS);
    }

    private static Reply withContainerHeaders(Reply reply, String methods) {
        return reply.header("Allow", methods)
                .header("Accept-Post", AnnotationEndpoint.ACCEPT_POST)
                .header("Link", LINKS);
    }
}
