package dev.millrace.sync.feed;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.stored.Part;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * Finds the members of an oversized cluster that a subscriber may still hold as one merged entity.
 *
 * <p>A link is as old as the part that states it. Follow the links from a member, oldest first, until there are too many
 * members. The last link is the one that made its cluster oversized, and what the older ones reach was a cluster that could
 * be merged. So the record of that link must send all of it again, unmerged. A cluster can be of any size, but this keeps
 * no more members than the limit.
 */
final class FormerClusters {
    /**
     * A member's cluster has been oversized since this time, or longer.
     *
     * @param members if that is the exact time, the cluster until then, in order of id
     * @param ends the journal's offsets when this was found
     */
    record FormerCluster(long oversizedSince, @Nullable List<String> members, long[] ends) {}

    private record Link(long time, String to) {}

    /** The many members that have a link or two must not push the few that have thousands out of the cache. */
    private static final int MAX_UNCACHED_LINKS = 8;

    private final ClusterView view;
    private final int partition;
    private final long offset;
    private final long recorded;

    /** The members that are reached, each with the time of the newest link on the way to it. */
    private final Map<String, Long> reached = new HashMap<>();

    private final Deque<String> unexpanded = new ArrayDeque<>();
    private final TreeSet<Link> candidates =
            new TreeSet<>(Comparator.comparingLong(Link::time).thenComparing(Link::to));
    private final Map<String, Link> candidateOf = new HashMap<>();
    private long time;
    private long examined;

    private FormerClusters(ClusterView view, int partition, long offset, long recorded) {
        this.view = view;
        this.partition = partition;
        this.offset = offset;
        this.recorded = recorded;
    }

    /** The former cluster of an id, if it was not yet oversized before the journal record at that offset. */
    static @Nullable FormerCluster of(ClusterView view, String id, int partition, long offset, long recorded) {
        FormerClusters search = new FormerClusters(view, partition, offset, recorded);
        FormerCluster known = search.known(id);
        if (known == null || (known.members == null && known.oversizedSince >= recorded)) {
            known = search.find(id);
        }
        return known != null && known.oversizedSince >= recorded ? known : null;
    }

    private @Nullable FormerCluster known(String id) {
        FormerCluster known = view.cache.get(FormerCluster.class, view.selection, id);
        return known != null && offset < known.ends[partition] ? known : null;
    }

    /** Null if the cluster has shrunk meanwhile. */
    private @Nullable FormerCluster find(String start) {
        reach(start, 0);
        while (!isOversized()) {
            // A link that is no newer than those followed so far cannot change the time, and may end the search.
            boolean tied =
                    !candidates.isEmpty() && candidates.first().time <= time && candidates.size() > MAX_UNCACHED_LINKS;
            String next = tied ? null : unexpanded.poll();
            FormerCluster known = next == null ? null : known(next);
            if (known != null && (known.oversizedSince < recorded || known.oversizedSince <= time)) {
                time = Math.max(time, known.oversizedSince);
                break;
            } else if (next != null) {
                expand(next);
            } else if (candidates.isEmpty()) {
                return null;
            } else {
                Link oldest = requireNonNull(candidates.pollFirst());
                candidateOf.remove(oldest.to);
                reach(oldest.to, oldest.time);
            }
        }
        List<String> before = time < recorded
                ? null
                : reached.keySet().stream()
                        .filter(id -> requireNonNull(reached.get(id)) < time)
                        .sorted(ReadService.ID_ORDER)
                        .toList();
        FormerCluster found = new FormerCluster(time, before, view.ends);
        if (examined > MAX_UNCACHED_LINKS) {
            view.cache.put(
                    view.selection,
                    reached.keySet().stream().filter(id -> known(id) == null).toList(),
                    new FormerCluster(time, null, view.ends));
            view.cache.put(view.selection, requireNonNullElse(before, List.of()), found);
        }
        return found;
    }

    private boolean isOversized() {
        return reached.size() > view.reads.links().maxMembers();
    }

    private void reach(String id, long linkTime) {
        time = Math.max(time, linkTime);
        if (reached.putIfAbsent(id, time) == null) {
            unexpanded.add(id);
        }
    }

    private void expand(String id) {
        MemoryScope.temporary(() -> {
            for (Part part : view.reads.parts(view.scope, List.of(id)).get(0)) {
                EntityChange.EncodedContent.linksOf(part.encoded())
                        .forEach(target -> offer(target, part.encoded().recorded()));
            }
            view.reads.links().forEachSource(view.scope, id, sources -> {
                List<String> unreached = sources.stream()
                        .filter(source -> !reached.containsKey(source))
                        .toList();
                Iterator<List<Part>> parts = view.reads.partsInSteps(view.scope, unreached);
                for (int i = 0; i < unreached.size() && !isOversized(); i++) {
                    for (Part part : parts.next()) {
                        if (EntityChange.EncodedContent.linksOf(part.encoded()).contains(id)) {
                            offer(unreached.get(i), part.encoded().recorded());
                        }
                    }
                }
                return !isOversized();
            });
        });
        MemoryLease.use(3 * Footprint.ofText(id) * (reached.size() + candidates.size()));
    }

    /** The order among links that are older than the record does not matter, so they are followed at once. */
    private void offer(String to, long linkTime) {
        examined++;
        Link earlier = candidateOf.get(to);
        if (isOversized() || reached.containsKey(to) || (earlier != null && earlier.time <= linkTime)) {
            return;
        } else if (earlier != null) {
            candidates.remove(earlier);
            candidateOf.remove(to);
        }
        if (linkTime < recorded) {
            reach(to, linkTime);
            return;
        }
        Link link = new Link(linkTime, to);
        candidates.add(link);
        candidateOf.put(to, link);
        if (candidates.size() > view.reads.links().maxMembers()) {
            candidateOf.remove(requireNonNull(candidates.pollLast()).to);
        }
    }
}
