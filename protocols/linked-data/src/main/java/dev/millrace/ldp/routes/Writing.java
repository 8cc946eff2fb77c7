package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.Patch;
import dev.millrace.ldp.rdf.SparqlPatch;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.resource.Editor;
import dev.millrace.ldp.resource.Kind;
import dev.millrace.ldp.resource.Resource;
import dev.millrace.ldp.resource.Space;
import dev.millrace.ldp.resource.State;
import dev.millrace.ldp.terse.Terse;
import dev.millrace.ldp.terse.TersePatch;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.jspecify.annotations.Nullable;

/** Handles POST, PUT, PATCH and DELETE. Each reads, decides and writes, and retries if a concurrent write interferes. */
final class Writing {
    private static final Duration LONGEST_CONTEST = Duration.ofSeconds(10);

    private final Spaces spaces;
    private final Editor editor;
    private final boolean mergingPatches;

    Writing(Spaces spaces, Editor editor, boolean mergingPatches) {
        this.spaces = spaces;
        this.editor = editor;
        this.mergingPatches = mergingPatches;
    }

    Reply post(Call call) {
        return change(call, container -> {
            Space space = container.space();
            String parent = container.resource().path();
            if (Tags.conditional(call)) {
                Tags.checkWrite(call, new State(space, container.resource()).version());
            }
            String slug = Urls.slug(call.header("Slug"));
            String name = requireNonNullElse(slug, UUID.randomUUID().toString());
            if (slug != null && space.used(Editor.spellings(parent + slug))) {
                Resource holder = space.find(Editor.spellings(parent + slug));
                if (holder != null && Format.terse(call)) {
                    return Terse.problem(409, "the Slug " + Problem.quote(slug) + " is in use")
                            .header("Location", Urls.ascii(holder.url()));
                }
                name = slug + "-" + UUID.randomUUID().toString().substring(0, 8);
            }
            return create(call, space, container.resource(), parent + name);
        });
    }

    Reply put(Call call) {
        return attempt(call, space -> {
            Target target = Target.find(space, call);
            return target == null ? putNew(call, space) : target.ifAllowed(call, () -> replace(call, target));
        });
    }

    private Reply putNew(Call call, Space space) {
        Tags.checkWrite(call, null);
        String path = Urls.normal(call.path("path"));
        String bare = Editor.spellings(path).get(0);
        if (Target.Facet.of(call) != Target.Facet.WHOLE) {
            throw Problem.notFound("there is no resource " + Problem.quote(space.url(path)));
        } else if (Stream.of(bare.split("/", -1)).anyMatch(segment -> segment.matches("\\.{0,2}"))) {
            throw Problem.invalid("the path " + Problem.quote(path) + " has a segment that is empty or only dots");
        } else if (space.used(List.of(bare))) {
            if (space.used(Urls.readings(path))) {
                throw new Editor.Overtaken();
            }
            throw Problem.conflict("the name " + Problem.quote(space.url(bare))
                    + " has been given to a resource that is no container");
        }
        int name = bare.lastIndexOf('/') + 1;
        List<String> above = new ArrayList<>(Urls.readings(bare.substring(0, name)));
        above.add(bare.substring(0, Math.max(0, name - 1)));
        Resource parent = space.find(above);
        if (parent == null) {
            throw Problem.conflict("there is no container " + Problem.quote(space.url(bare.substring(0, name)))
                    + " to hold the resource; create that first");
        }
        return create(call, space, parent, parent.path() + (parent.isContainer() ? "" : "/") + path.substring(name));
    }

    private Reply create(Call call, Space space, Resource parent, String path) {
        if (space.url(path).length() >= call.limits().uriBytes()) {
            throw call.limits().uriTooLong(space.url(path));
        }
        Editor.Draft draft = Uploads.draft(call, space, path);
        Editor.Outcome outcome = editor.create(space, parent, draft);
        String url = space.url(outcome.path());
        return Reply.empty(201)
                .header("Location", Urls.ascii(url))
                .header("ETag", tag(call, outcome, Target.Facet.WHOLE))
                .header("Link", Links.to(Terms.LDP + "Resource", "type"))
                .header("Link", draft.kind() == Kind.BINARY ? Target.describedBy(url) : null);
    }

    private Reply replace(Call call, Target target) {
        State state = new State(target.space(), target.resource());
        Tags.checkWrite(call, state.version());
        if (Format.terse(call) && target.resource().isContainer() && target.facet() == Target.Facet.WHOLE) {
            throw Problem.conflict("the Terse API does not replace a container; PATCH it");
        } else if (!Format.terse(call) && call.header("If-Match") == null) {
            throw new Problem(
                    Problem.Kind.PRECONDITION_REQUIRED,
                    "replacing a resource needs If-Match with its ETag, or with * for any");
        }
        checkKind(Links.types(call.headers("Link")), target);
        return changed(
                call,
                target,
                target.isBytes()
                        ? editor.replace(state, Uploads.binary(call))
                        : editor.replace(state, Uploads.graph(call, target.url()), Format.sent(call) != Format.TERSE));
    }

    private static void checkKind(Set<Node> asked, Target target) {
        Kind kind = target.facet() == Target.Facet.DESCRIPTION
                ? Kind.SOURCE
                : target.resource().kind();
        boolean other = Stream.of(Kind.values())
                .map(Kind::type)
                .anyMatch(type -> asked.contains(type) && !kind.types().contains(type));
        if (other || (Kind.anyContainer(asked) && !kind.isContainer())) {
            throw Problem.conflict("the resource is an "
                    + Problem.quote(kind.type().getURI()) + ", and a Link header cannot change that");
        }
    }

    /**
     * Also needs the read grant, because a patch's outcome reveals the graph. A patch of a binary changes its
     * description.
     */
    Reply patch(Call call) {
        call.dataset(Action.READ);
        return change(call, target -> {
            State state = new State(target.space(), target.resource());
            Tags.checkWrite(call, state.version());
            return changed(call, target, editor.patch(state, readPatch(call, target.url())));
        });
    }

    private Patch readPatch(Call call, String base) {
        String type = Format.sentType(call);
        if (SparqlPatch.MEDIA_TYPE.equals(type)) {
            return new SparqlPatch(call.body(), base, call.limits());
        } else if (Reply.JSON_LD.equals(type)) {
            return new TersePatch(call.json(), base, mergingPatches, call.limits());
        }
        throw new Problem(Problem.Kind.UNSUPPORTED_MEDIA, "a patch is sent as " + Target.ACCEPT_PATCH);
    }

    Reply delete(Call call) {
        return change(call, target -> {
            if (Tags.conditional(call)) {
                Tags.checkWrite(call, new State(target.space(), target.resource()).version());
            }
            editor.delete(target.space(), target.resource());
            return Reply.empty(204);
        });
    }

    private Reply changed(Call call, Target target, Editor.Outcome outcome) {
        return target.describe(Reply.empty(204))
                .header("ETag", tag(call, outcome, target.facet()))
                .header("Content-Location", Urls.ascii(target.url()));
    }

    /**
     * The entity tag of what was written. Null if the resource has changed again, as the client has not seen that
     * state.
     */
    private @Nullable String tag(Call call, Editor.Outcome outcome, Target.Facet facet) {
        try {
            Space space = spaces.reopen(call, Action.WRITE);
            Resource resource = space.find(List.of(outcome.path()));
            if (resource == null || resource.version() != outcome.version()) {
                return null;
            }
            Target target = new Target(space, resource, facet);
            return target.isBytes()
                    ? Reading.bytesTag(new State(space, resource))
                    : new Representation(target, Format.accepted(call), Preferences.ALL, Map.of()).tag();
        } catch (Problem unreadable) {
            // The write is durable, so it must be reported as a success even if the views cannot be read.
            return null;
        }
    }

    private Reply change(Call call, Function<Target, Reply> action) {
        return attempt(call, space -> {
            Target target = Target.get(space, call);
            return target.ifAllowed(call, () -> action.apply(target));
        });
    }

    private Reply attempt(Call call, Function<Space, Reply> action) {
        Deadline deadline = Deadline.after(LONGEST_CONTEST);
        for (Space space = spaces.open(call, Action.WRITE); ; space = spaces.reopen(call, Action.WRITE)) {
            try {
                return action.apply(space);
            } catch (Editor.Overtaken overtaken) {
                if (deadline.passed()) {
                    throw new Problem(
                            Problem.Kind.OVERLOADED,
                            "other writes to the resource kept getting in first; nothing was stored");
                }
            }
        }
    }
}
