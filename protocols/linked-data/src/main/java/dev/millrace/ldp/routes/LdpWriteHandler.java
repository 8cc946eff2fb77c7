package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.GraphPatch;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.SparqlPatch;
import dev.millrace.ldp.rdf.UndefinedTerms;
import dev.millrace.ldp.resource.InteractionModel;
import dev.millrace.ldp.resource.LdpResource;
import dev.millrace.ldp.resource.LdpResourceWriter;
import dev.millrace.ldp.resource.ResourceState;
import dev.millrace.ldp.resource.ResourceTree;
import dev.millrace.ldp.terse.TerseApi;
import dev.millrace.ldp.terse.TersePatch;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** Handles POST, PUT, PATCH and DELETE. Each reads, decides and writes, and retries if a concurrent write interferes. */
final class LdpWriteHandler {
    private static final Duration RETRY_TIMEOUT = Duration.ofSeconds(10);
    private static final String IGNORED_TERMS = "Millrace-Ignored-Terms";

    private final ResourceTreeFactory trees;
    private final LdpResourceWriter writer;
    private final boolean mergePatches;

    LdpWriteHandler(ResourceTreeFactory trees, LdpResourceWriter writer, boolean mergePatches) {
        this.trees = trees;
        this.writer = writer;
        this.mergePatches = mergePatches;
    }

    Reply post(RequestContext call) {
        return changeExisting(call, container -> {
            ResourceTree tree = container.tree();
            String parent = container.resource().path();
            if (LdpEntityTags.isConditional(call)) {
                LdpEntityTags.checkWrite(call, new ResourceState(tree, container.resource()).version());
            }
            String slug = ResourcePaths.slug(call.header("Slug"));
            String name = requireNonNullElse(slug, UUID.randomUUID().toString());
            if (slug != null && tree.everExisted(LdpResourceWriter.slashVariants(parent + slug))) {
                LdpResource holder = tree.find(LdpResourceWriter.slashVariants(parent + slug));
                if (holder != null && RdfFormat.isTerseRequest(call)) {
                    return TerseApi.problem(409, "the Slug " + Problem.quote(slug) + " is in use")
                            .header("Location", ResourcePaths.toAscii(holder.url()));
                }
                name = slug + "-" + UUID.randomUUID().toString().substring(0, 8);
            }
            return create(call, tree, container.resource(), parent + name);
        });
    }

    Reply put(RequestContext call) {
        return withRetry(call, tree -> {
            LdpRequestTarget target = LdpRequestTarget.find(tree, call, mayReuseUrl(call));
            return target == null ? putNew(call, tree) : target.ifAllowed(call, () -> replace(call, target));
        });
    }

    /** LDP gives no URL to a second resource by accident, but these requests ask for exactly this URL to be created. */
    private static boolean mayReuseUrl(RequestContext call) {
        return call.method().equals("PUT")
                && (RdfFormat.isTerseRequest(call)
                        || call.headers("If-None-Match").stream()
                                .anyMatch(tag -> tag.strip().equals("*")));
    }

    private Reply putNew(RequestContext call, ResourceTree tree) {
        LdpEntityTags.checkWrite(call, null);
        String path = ResourcePaths.normalize(call.path("path"));
        String bare = LdpResourceWriter.slashVariants(path).get(0);
        if (LdpRequestTarget.ResourceView.of(call) != LdpRequestTarget.ResourceView.WHOLE) {
            throw Problem.notFound("there is no resource " + Problem.quote(tree.url(path)));
        } else if (Stream.of(bare.split("/", -1)).anyMatch(segment -> segment.matches("\\.{0,2}"))) {
            throw Problem.invalid("the path " + Problem.quote(path) + " has a segment that is empty or only dots");
        } else if (isTaken(call, tree, List.of(bare))) {
            if (isTaken(call, tree, ResourcePaths.candidates(path))) {
                throw new LdpResourceWriter.ConcurrentWriteException();
            }
            throw Problem.conflict(
                    "the name " + Problem.quote(tree.url(bare)) + " has been given to a resource that is no container");
        }
        int name = bare.lastIndexOf('/') + 1;
        List<String> above = new ArrayList<>(ResourcePaths.candidates(bare.substring(0, name)));
        above.add(bare.substring(0, Math.max(0, name - 1)));
        LdpResource parent = tree.find(above);
        if (parent == null) {
            throw Problem.conflict("there is no container " + Problem.quote(tree.url(bare.substring(0, name)))
                    + " to hold the resource; create that first");
        }
        return create(call, tree, parent, parent.path() + (parent.isContainer() ? "" : "/") + path.substring(name));
    }

    private static boolean isTaken(RequestContext call, ResourceTree tree, List<String> paths) {
        return mayReuseUrl(call) ? tree.find(paths) != null : tree.everExisted(paths);
    }

    private Reply create(RequestContext call, ResourceTree tree, LdpResource parent, String path) {
        if (tree.url(path).length() >= call.limits().uriBytes()) {
            throw call.limits().uriTooLong(tree.url(path));
        }
        LdpResourceWriter.NewResource newResource = ResourceBodyReader.newResource(call, tree, path);
        UndefinedTerms ignored =
                newResource.content() == null ? ResourceBodyReader.undefinedTerms(call) : UndefinedTerms.NONE;
        LdpResourceWriter.WrittenVersion outcome = writer.create(tree, parent, newResource, mayReuseUrl(call));
        String url = tree.url(outcome.path());
        return Reply.empty(201)
                .header(IGNORED_TERMS, ignored.headerValue())
                .header("Location", ResourcePaths.toAscii(url))
                .header("ETag", tag(call, outcome, LdpRequestTarget.ResourceView.WHOLE))
                .header("Link", LinkHeaders.format(LdpTerms.LDP + "Resource", "type"))
                .header(
                        "Link",
                        newResource.model() == InteractionModel.NON_RDF_SOURCE
                                ? LdpRequestTarget.describedBy(url)
                                : null);
    }

    private Reply replace(RequestContext call, LdpRequestTarget target) {
        ResourceState state = new ResourceState(target.tree(), target.resource());
        LdpEntityTags.checkWrite(call, state.version());
        if (RdfFormat.isTerseRequest(call)
                && target.resource().isContainer()
                && target.view() == LdpRequestTarget.ResourceView.WHOLE) {
            throw Problem.conflict("the Terse API does not replace a container; PATCH it");
        } else if (!RdfFormat.isTerseRequest(call) && call.header("If-Match") == null) {
            throw new Problem(
                    Problem.Kind.PRECONDITION_REQUIRED,
                    "replacing a resource needs If-Match with its ETag, or with * for any");
        }
        checkInteractionModel(LinkHeaders.requestedTypes(call.headers("Link")), target);
        if (target.isBinaryContent()) {
            return updatedReply(call, target, writer.replace(state, ResourceBodyReader.binary(call)));
        }
        Set<Triple> graph = ResourceBodyReader.graph(call, target.url());
        UndefinedTerms ignored = ResourceBodyReader.undefinedTerms(call);
        return updatedReply(
                        call, target, writer.replace(state, graph, ignored, RdfFormat.ofBody(call) != RdfFormat.TERSE))
                .header(IGNORED_TERMS, ignored.headerValue());
    }

    private static void checkInteractionModel(Set<Node> asked, LdpRequestTarget target) {
        InteractionModel model = target.view() == LdpRequestTarget.ResourceView.DESCRIPTION
                ? InteractionModel.RDF_SOURCE
                : target.resource().model();
        boolean other = Stream.of(InteractionModel.values())
                .map(InteractionModel::type)
                .anyMatch(type -> asked.contains(type) && !model.types().contains(type));
        if (other || (InteractionModel.anyContainer(asked) && !model.isContainer())) {
            throw Problem.conflict("the resource is an "
                    + Problem.quote(model.type().getURI()) + ", and a Link header cannot change that");
        }
    }

    /**
     * Also needs the read grant, because a patch's outcome reveals the graph. A patch of a binary changes its
     * description.
     */
    Reply patch(RequestContext call) {
        call.dataset(Action.READ);
        return changeExisting(call, target -> {
            ResourceState state = new ResourceState(target.tree(), target.resource());
            LdpEntityTags.checkWrite(call, state.version());
            GraphPatch patch = readPatch(call, target.url());
            UndefinedTerms ignored = ResourceBodyReader.undefinedTerms(call);
            return updatedReply(call, target, writer.patch(state, patch)).header(IGNORED_TERMS, ignored.headerValue());
        });
    }

    private GraphPatch readPatch(RequestContext call, String base) {
        String type = RdfFormat.contentType(call);
        if (SparqlPatch.MEDIA_TYPE.equals(type)) {
            return new SparqlPatch(call.text(), base, call.limits());
        } else if (Reply.JSON_LD.equals(type)) {
            return new TersePatch(call.json(), base, mergePatches, call.limits());
        }
        throw new Problem(Problem.Kind.UNSUPPORTED_MEDIA, "a patch is sent as " + LdpRequestTarget.ACCEPT_PATCH);
    }

    Reply delete(RequestContext call) {
        return changeExisting(call, target -> {
            if (LdpEntityTags.isConditional(call)) {
                LdpEntityTags.checkWrite(call, new ResourceState(target.tree(), target.resource()).version());
            }
            writer.delete(target.tree(), target.resource());
            return Reply.empty(204);
        });
    }

    private Reply updatedReply(RequestContext call, LdpRequestTarget target, LdpResourceWriter.WrittenVersion outcome) {
        return target.describe(call, Reply.empty(204))
                .header("ETag", tag(call, outcome, target.view()))
                .header("Content-Location", ResourcePaths.toAscii(target.url()));
    }

    /**
     * The entity tag of what was written. Null if the resource has changed again, as the client has not seen that
     * state.
     */
    private @Nullable String tag(
            RequestContext call, LdpResourceWriter.WrittenVersion outcome, LdpRequestTarget.ResourceView view) {
        try {
            ResourceTree tree = trees.reopen(call, Action.WRITE);
            LdpResource resource = tree.find(List.of(outcome.path()));
            if (resource == null || resource.version() != outcome.version()) {
                return null;
            }
            LdpRequestTarget target = new LdpRequestTarget(tree, resource, view);
            return target.isBinaryContent()
                    ? LdpReadHandler.bytesTag(new ResourceState(tree, resource))
                    : new RdfRepresentation(target, RdfFormat.accepted(call), ContainerPreferences.ALL, Map.of()).tag();
        } catch (Problem unreadable) {
            // The write is durable, so it must be reported as a success even if the views cannot be read.
            return null;
        }
    }

    private Reply changeExisting(RequestContext call, Function<LdpRequestTarget, Reply> action) {
        return withRetry(call, tree -> {
            LdpRequestTarget target = LdpRequestTarget.get(tree, call);
            return target.ifAllowed(call, () -> action.apply(target));
        });
    }

    private Reply withRetry(RequestContext call, Function<ResourceTree, Reply> action) {
        Deadline deadline = Deadline.after(RETRY_TIMEOUT);
        MemoryScope attempt = new MemoryScope();
        for (ResourceTree tree = trees.open(call, Action.WRITE); ; tree = trees.reopen(call, Action.WRITE)) {
            ResourceTree current = tree;
            try {
                return attempt.replace(() -> action.apply(current));
            } catch (LdpResourceWriter.ConcurrentWriteException concurrentWrite) {
                if (deadline.isExpired()) {
                    throw new Problem(
                            Problem.Kind.OVERLOADED,
                            "other writes to the resource kept getting in first; nothing was stored");
                }
            }
        }
    }
}
