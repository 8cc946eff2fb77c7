package dev.millrace.annotations.store;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.annotations.model.Role;
import dev.millrace.platform.log.Ends;
import dev.millrace.platform.views.Lookup;
import dev.millrace.platform.views.Scope;
import dev.millrace.query.read.Lookups;
import dev.millrace.query.read.Reads;
import dev.millrace.query.read.Steps;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.web.access.Caller;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads annotations and containers as one caller may see them, at one read barrier. */
public final class Reading {
    /** One page of a list, and the size of the whole list. */
    public record Listing(long total, List<Stored> items) {}

    /** One revision, with the previous and the next one if the caller may see them. */
    public record Memento(
            Stored stored,
            @Nullable Stored previous,
            @Nullable Stored next) {}

    private static final Lookup.Found NOTHING = new Lookup.Found(0, List.of());

    private final AnnotationDatasets datasets;
    private final Reads reads;
    private final Lookups lookups;
    private final Ends barrier;
    private final Viewer viewer;

    Reading(AnnotationDatasets datasets, Reads reads, Caller caller, Ends barrier) {
        this.datasets = datasets;
        this.reads = reads;
        this.lookups = new Lookups(reads);
        this.barrier = barrier;
        Viewer withoutGroups = Viewer.of(caller);
        Part user = withoutGroups.admin() ? null : part(Ids.GROUPS, Ids.USER + withoutGroups.userId());
        this.viewer = user == null
                ? withoutGroups
                : new Viewer(
                        withoutGroups.id(),
                        withoutGroups.name(),
                        false,
                        Groups.User.read(user).groups());
    }

    public Viewer viewer() {
        return viewer;
    }

    /** The container or annotation at a path. Throws if it does not exist or the caller may not see it. */
    public Stored get(String path) {
        Part part = part(Ids.ANNOTATIONS, Ids.RESOURCE + path);
        Stored stored = Stored.read(part);
        if (stored == null) {
            String what = (path.endsWith("/") ? "container " : "annotation ") + Problem.quote(path);
            throw part != null && part.encoded().deleted()
                    ? new Problem(Problem.Kind.GONE, "the " + what + " has been deleted")
                    : Problem.notFound("there is no " + what);
        }
        viewer.mustSee(stored);
        return stored;
    }

    /** Like {@link #get}, but the caller must be its owner or an administrator. */
    public Stored own(String path) {
        Stored stored = get(path);
        viewer.mustManage(stored.owner(), Problem.quote(path));
        return stored;
    }

    public Listing containers(long offset, int limit) {
        return load(ask(NOTHING, scope -> lookups.ranked(scope, List.of(IndexTerms.CONTAINERS), offset, limit)));
    }

    public Listing contents(String container, long offset, int limit) {
        List<String> terms = viewer.admin()
                ? List.of(IndexTerms.container(container))
                : viewer.audiences().stream()
                        .map(audience -> IndexTerms.container(container, audience))
                        .toList();
        return load(ask(NOTHING, scope -> lookups.ranked(scope, terms, offset, limit)));
    }

    public Listing search(Lookup lookup, long offset, int limit) {
        return load(find(viewer.readable(lookup), offset, limit));
    }

    /** Every annotation that a lookup finds and the caller may change, fetched in batches. */
    public Iterator<Stored> changeable(Lookup lookup) {
        Iterator<Lookup.Hit> hits =
                find(viewer.changeable(lookup), 0, Integer.MAX_VALUE).hits().iterator();
        return Steps.convert(
                hits,
                Reads.STEP,
                some -> load(some).stream()
                        .filter(stored -> viewer.manages(stored.owner()))
                        .toList());
    }

    /** How often each id or source occurs among the bodies or targets, most frequent first. */
    public List<Map.Entry<String, Long>> statistics(Role role, String field) {
        String prefix = IndexTerms.link(role, field, "");
        Map<String, Long> counts =
                ask(Map.of(), scope -> lookups.tally(scope, prefix, viewer.readable(new Lookup(List.of()))));
        return counts.entrySet().stream()
                .map(count -> Map.entry(count.getKey().substring(prefix.length()), count.getValue()))
                .sorted(Map.Entry.<String, Long>comparingByValue().reversed().thenComparing(Map.Entry.comparingByKey()))
                .toList();
    }

    /**
     * Revision numbers continue when a deleted annotation's name is reused. A revision is visible to those who may see
     * the annotation that it belongs to, or who could see it when it was deleted.
     */
    public Memento memento(String path, long revision) {
        Stored last = null;
        Stored next = null;
        Stored found = null;
        for (Iterator<Part> parts = history(path); parts.hasNext(); ) {
            Stored stored = Stored.read(parts.next());
            if (stored == null) {
                last = null;
                continue;
            }
            last = requireNonNullElse(last, stored);
            if (stored.revision() > revision) {
                next = viewer.sees(last) ? stored : null;
            } else if (stored.revision() < revision) {
                if (found == null) {
                    break;
                }
                return new Memento(found, viewer.sees(last) ? stored : null, next);
            } else if (found == null) {
                viewer.mustSee(last);
                found = stored;
            }
        }
        if (found == null) {
            throw Problem.notFound("there is no version " + revision + " of the annotation " + Problem.quote(path));
        }
        return new Memento(found, null, next);
    }

    Iterator<Part> history(String path) {
        return ask(
                Collections.<Part>emptyIterator(), scope -> reads.history(scope, Ids.RESOURCE + path, Long.MAX_VALUE));
    }

    Lookup.Found find(Lookup lookup, long offset, int limit) {
        return ask(NOTHING, scope -> lookups.find(scope, lookup, offset, limit));
    }

    /** The parts in the dataset of users and groups that refer to a group. */
    List<Part> members(String group) {
        List<Part> users = new ArrayList<>();
        Scope scope = scope(Ids.GROUPS);
        if (scope != null) {
            reads.referrers(scope, List.of(Ids.GROUP + group), Ids.IN_GROUP, "", Long.MAX_VALUE)
                    .forEachRemaining(subject -> users.addAll(subject.parts()));
        }
        return users;
    }

    @Nullable
    Part part(String dataset, String id) {
        Scope scope = scope(dataset);
        return scope == null ? null : reads.part(scope, id);
    }

    private Listing load(Lookup.Found found) {
        return new Listing(found.total(), load(found.hits()));
    }

    /** A hit may have changed since the index was read, so access is checked again. */
    private List<Stored> load(List<Lookup.Hit> hits) {
        List<String> ids = hits.stream().map(Lookup.Hit::id).toList();
        return ask(List.<List<Part>>of(), scope -> reads.parts(scope, ids)).stream()
                .flatMap(List::stream)
                .map(Stored::read)
                .filter(Objects::nonNull)
                .filter(viewer::sees)
                .toList();
    }

    private <T> T ask(T beforeFirstWrite, Function<Scope, T> query) {
        Scope scope = scope(Ids.ANNOTATIONS);
        return scope == null ? beforeFirstWrite : query.apply(scope);
    }

    private @Nullable Scope scope(String name) {
        return datasets.scope(name, barrier);
    }
}
