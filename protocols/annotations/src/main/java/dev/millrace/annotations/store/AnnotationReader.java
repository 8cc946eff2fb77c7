package dev.millrace.annotations.store;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.annotations.model.ResourceRole;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.LazyIterators;
import dev.millrace.query.read.PostingReader;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.web.access.Caller;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads annotations and containers as one caller may see them, at one read barrier. */
public final class AnnotationReader {
    /**
     * One page of a list, and the size of the whole list.
     *
     * @param next the hit after which the list goes on, or null if it ends here
     */
    public record AnnotationPage(long total, List<StoredAnnotation> items, PostingQuery.@Nullable PostingHit next) {
        public static final AnnotationPage EMPTY = new AnnotationPage(0, List.of(), null);
    }

    /** One revision, with the previous and the next one if the caller may see them. */
    public record Memento(
            StoredAnnotation stored,
            @Nullable StoredAnnotation previous,
            @Nullable StoredAnnotation next) {}

    public static final Comparator<Map.Entry<String, Long>> STATISTICS_ORDER =
            Map.Entry.<String, Long>comparingByValue().reversed().thenComparing(Map.Entry.comparingByKey());

    private static final PostingQuery.PostingPage NOTHING = new PostingQuery.PostingPage(0, List.of());

    private final AnnotationDatasets datasets;
    private final ReadService reads;
    private final PostingReader lookups;
    private final ReadBarrier barrier;
    private final AnnotationPrincipal principal;

    AnnotationReader(AnnotationDatasets datasets, ReadService reads, Caller caller, ReadBarrier barrier) {
        this.datasets = datasets;
        this.reads = reads;
        this.lookups = new PostingReader(reads);
        this.barrier = barrier;
        AnnotationPrincipal withoutGroups = AnnotationPrincipal.of(caller);
        Part user =
                withoutGroups.admin() ? null : part(AnnotationIds.GROUPS, AnnotationIds.USER + withoutGroups.userId());
        this.principal = user == null
                ? withoutGroups
                : new AnnotationPrincipal(
                        withoutGroups.id(),
                        withoutGroups.name(),
                        false,
                        UserGroups.AnnotationUser.read(user).groups());
    }

    public AnnotationPrincipal principal() {
        return principal;
    }

    /** The container or annotation at a path. Throws if it does not exist or the caller may not see it. */
    public StoredAnnotation get(String path) {
        Part part = part(AnnotationIds.ANNOTATIONS, AnnotationIds.RESOURCE + path);
        StoredAnnotation stored = StoredAnnotation.read(part);
        if (stored == null) {
            String what = (path.endsWith("/") ? "container " : "annotation ") + Problem.quote(path);
            throw part != null && part.encoded().deleted()
                    ? new Problem(Problem.Kind.GONE, "the " + what + " has been deleted")
                    : Problem.notFound("there is no " + what);
        }
        principal.requireReadable(stored);
        return stored;
    }

    /** Like {@link #get}, but the caller must be its owner or an administrator. */
    public StoredAnnotation getForUpdate(String path) {
        StoredAnnotation stored = get(path);
        principal.requireOwner(stored.owner(), Problem.quote(path));
        return stored;
    }

    public AnnotationPage containers(PageRange range) {
        return ranked(List.of(AnnotationIndexTerms.CONTAINERS), range);
    }

    public AnnotationPage contents(String container, PageRange range) {
        List<String> terms = principal.admin()
                ? List.of(AnnotationIndexTerms.container(container))
                : principal.audiences().stream()
                        .map(audience -> AnnotationIndexTerms.container(container, audience))
                        .toList();
        return ranked(terms, range);
    }

    private AnnotationPage ranked(List<String> terms, PageRange range) {
        return page(
                PostingQuery.anyOf(terms),
                range,
                scope -> lookups.findRanked(scope, terms, range.offset(), range.limit() + 1));
    }

    public AnnotationPage search(PostingQuery lookup, PageRange range) {
        PostingQuery readable = principal.readable(lookup);
        return page(readable, range, scope -> lookups.find(scope, readable, range.offset(), range.limit() + 1));
    }

    /** Every annotation that a lookup finds and the caller may change, fetched in batches. */
    public Iterator<StoredAnnotation> changeable(PostingQuery lookup) {
        List<PostingQuery.PostingHit> hits =
                find(principal.changeable(lookup), 0, Integer.MAX_VALUE).hits();
        List<String> ids = hits.stream().map(PostingQuery.PostingHit::id).toList();
        return LazyIterators.expand(
                query(Collections.<List<Part>>emptyIterator(), scope -> reads.partsInSteps(scope, ids)),
                parts -> readable(parts)
                        .filter(stored -> principal.mayChange(stored.owner()))
                        .toList());
    }

    /** How often each id or source occurs among the bodies or targets, most frequent first. */
    public List<Map.Entry<String, Long>> statistics(ResourceRole role, String field) {
        String prefix = AnnotationIndexTerms.link(role, field, "");
        Map<String, Long> counts = query(
                Map.of(), scope -> lookups.countTerms(scope, prefix, principal.readable(new PostingQuery(List.of()))));
        return counts.entrySet().stream()
                .map(count -> Map.entry(count.getKey().substring(prefix.length()), count.getValue()))
                .sorted(STATISTICS_ORDER)
                .toList();
    }

    /**
     * Revision numbers continue when a deleted annotation's name is reused. A revision is visible to those who may see
     * the annotation that it belongs to, or who could see it when it was deleted.
     */
    public Memento memento(String path, long revision) {
        StoredAnnotation last = null;
        StoredAnnotation next = null;
        StoredAnnotation found = null;
        for (Iterator<Part> parts = history(path); parts.hasNext(); ) {
            StoredAnnotation stored = StoredAnnotation.read(parts.next());
            if (stored == null) {
                last = null;
                continue;
            }
            last = requireNonNullElse(last, stored);
            if (stored.revision() > revision) {
                next = principal.mayRead(last) ? stored : null;
            } else if (stored.revision() < revision) {
                if (found == null) {
                    break;
                }
                return new Memento(found, principal.mayRead(last) ? stored : null, next);
            } else if (found == null) {
                principal.requireReadable(last);
                found = stored;
            }
        }
        if (found == null) {
            throw Problem.notFound("there is no version " + revision + " of the annotation " + Problem.quote(path));
        }
        return new Memento(found, null, next);
    }

    Iterator<Part> history(String path) {
        return query(
                Collections.<Part>emptyIterator(),
                scope -> reads.history(scope, AnnotationIds.RESOURCE + path, Long.MAX_VALUE));
    }

    PostingQuery.PostingPage find(PostingQuery lookup, long offset, int limit) {
        return query(NOTHING, scope -> lookups.find(scope, lookup, offset, limit));
    }

    /** The parts in the dataset of users and groups that refer to a group. */
    List<Part> members(String group) {
        List<Part> users = new ArrayList<>();
        ReadScope scope = scope(AnnotationIds.GROUPS);
        if (scope != null) {
            reads.referrers(scope, List.of(AnnotationIds.GROUP + group), AnnotationIds.IN_GROUP, "", Long.MAX_VALUE)
                    .forEachRemaining(subject -> subject.parts().forEach(part -> {
                        MemoryLease.hold(Footprint.asOneOfMany(part.encoded()));
                        users.add(part);
                    }));
        }
        return users;
    }

    @Nullable
    Part part(String dataset, String id) {
        ReadScope scope = scope(dataset);
        return scope == null ? null : reads.part(scope, id);
    }

    /** One hit more than the page holds tells whether the list goes on. */
    private AnnotationPage page(
            PostingQuery lookup, PageRange range, Function<ReadScope, PostingQuery.PostingPage> byOffset) {
        PostingQuery.PostingHit after = range.after();
        PostingQuery.PostingPage found = query(
                NOTHING,
                after == null ? byOffset : scope -> lookups.findAfter(scope, lookup, after, range.limit() + 1));
        List<PostingQuery.PostingHit> hits =
                found.hits().stream().limit(range.limit()).toList();
        boolean more = !hits.isEmpty() && found.hits().size() > hits.size();
        return new AnnotationPage(found.total(), load(hits), more ? hits.get(hits.size() - 1) : null);
    }

    /** A page has all of its documents decoded and rendered at once. */
    private List<StoredAnnotation> load(List<PostingQuery.PostingHit> hits) {
        List<String> ids = hits.stream().map(PostingQuery.PostingHit::id).toList();
        List<Part> parts = query(List.<List<Part>>of(), scope -> reads.parts(scope, ids)).stream()
                .flatMap(List::stream)
                .toList();
        if (parts.size() > 1) {
            MemoryLease.use(parts.stream()
                    .mapToLong(part -> 2 * Footprint.asOneOfMany(part.encoded()))
                    .sum());
        }
        return readable(parts).toList();
    }

    /** A hit may have changed since the index was read, so access is checked again. */
    private Stream<StoredAnnotation> readable(List<Part> parts) {
        return parts.stream()
                .map(StoredAnnotation::read)
                .filter(Objects::nonNull)
                .filter(principal::mayRead);
    }

    private <T> T query(T beforeFirstWrite, Function<ReadScope, T> query) {
        ReadScope scope = scope(AnnotationIds.ANNOTATIONS);
        return scope == null ? beforeFirstWrite : query.apply(scope);
    }

    private @Nullable ReadScope scope(String name) {
        return datasets.scope(name, barrier);
    }
}
