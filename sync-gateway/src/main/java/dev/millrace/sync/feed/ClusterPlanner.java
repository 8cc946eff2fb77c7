package dev.millrace.sync.feed;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.sync.log.LogChunk;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides what a journal record sends on a merged feed that follows sameAs links.
 *
 * <p>A cluster is sent under its smallest URI. Its other members are sent as deletions, since each may have identified a
 * cluster before. A split reaches both sides, because the writer journals the target of each link that it removes. A large
 * cluster is sent only at the record of its newest part, so that a replay sends it once and not for each member.
 */
final class ClusterPlanner {
    /** Sending a cluster of up to this many members again costs less than finding out whether that is needed. */
    private static final int MAX_SMALL_MEMBERS = 8;

    /** What a record sends. */
    sealed interface Plan {
        /** Runs once all has been sent. */
        Runnable onSent();
    }

    /** Entities that belong together. */
    record Whole(List<Encoded> entities, Runnable onSent) implements Plan {}

    /** Subjects to send one by one, in order of id. They are too many, or too large, for one step. */
    record Unmerged(List<String> ids, String limit, Runnable onSent) implements Plan {}

    static final String TOO_MANY = "max-cluster-members";

    private static final Plan NOTHING = new Whole(List.of(), () -> {});

    /** Identifies a part's version, and orders it by time. */
    private record Version(long recorded, long dataset, String id, long number) {
        static final Comparator<Version> ORDER = Comparator.comparingLong(Version::recorded)
                .thenComparingLong(Version::dataset)
                .thenComparing(Version::id)
                .thenComparingLong(Version::number);

        static Version of(String id, Part part) {
            return new Version(part.encoded().recorded(), part.dataset(), id, part.version());
        }
    }

    /** A large cluster as it was at these offsets of the journal. */
    private record LargeCluster(String head, @Nullable Version newest, long[] ends) {}

    /** One journal record. It has no version if it says that a link to its subject was removed. */
    private record Change(String id, @Nullable Version version, int partition, long offset) {}

    private final ClusterView view;
    private final FeedProgress progress;
    private final long horizon;

    /** The members that have been sent as this view has them. */
    private final Set<String> sent = new HashSet<>();

    /** @param horizon every version up to this time lies before the end of the subscriber's request */
    ClusterPlanner(ClusterView view, FeedProgress progress, long horizon) {
        this.view = view;
        this.progress = progress;
        this.horizon = horizon;
    }

    int sentCount() {
        return sent.size();
    }

    Plan plan(Journal.Key key, LogChunk chunk, int index) {
        if (sent.contains(key.id())) {
            return NOTHING;
        }
        byte[] value = chunk.value(index);
        Change change = new Change(
                key.id(),
                key.version() == Journal.UNLINKED || value.length == 0 ? null : versionIn(key, value),
                chunk.partition().partition(),
                chunk.offset(index));
        LargeCluster known = view.cache.get(LargeCluster.class, view.selection, change.id);
        boolean resumes = progress.unfinished() != null;
        if (!resumes
                && known != null
                && change.offset < known.ends[change.partition]
                && isSentElsewhere(known, change)) {
            return NOTHING;
        }
        List<String> members = view.members(change.id);
        if (members == null) {
            return oversized(change);
        }
        String head = Collections.min(members, ReadService.ID_ORDER);
        boolean large = members.size() > MAX_SMALL_MEMBERS;
        if (large && !resumes) {
            LargeCluster cluster = new LargeCluster(head, newest(members), view.ends);
            view.cache.put(view.selection, members, cluster);
            if (isSentElsewhere(cluster, change)) {
                return NOTHING;
            }
        }
        Runnable onSent = () -> {
            // A record that was resumed has sent some members as they were earlier.
            if (!resumes) {
                sent.addAll(members);
                if (large) {
                    progress.addSent(head, members.size(), view.ends);
                }
            }
        };
        List<String> fromHead = resumes ? null : head.equals(change.id) ? members : view.members(head);
        Encoded merged = fromHead == null ? null : view.merge(fromHead);
        if (merged == null) {
            return new Unmerged(members.stream().sorted(ReadService.ID_ORDER).toList(), "memory-budget", onSent);
        }
        List<Encoded> entities = new ArrayList<>(List.of(merged));
        MemoryLease.hold(3 * Footprint.ofTexts(members));
        members.stream()
                .filter(member -> !member.equals(head))
                .forEach(member -> entities.add(ClusterView.deletion(member)));
        return new Whole(entities, onSent);
    }

    /** Null for a record that no hub wrote. */
    private static @Nullable Version versionIn(Journal.Key key, byte[] value) {
        try {
            return Version.of(key.id(), Journal.part(key.dataset(), value));
        } catch (RuntimeException malformed) {
            return null;
        }
    }

    /** A newest version beyond the horizon is not waited for: under constant writes, it would never come. */
    private boolean isSentElsewhere(LargeCluster cluster, Change change) {
        return progress.hasSent(cluster.head, change.partition, change.offset)
                || (change.version != null
                        && cluster.newest != null
                        && Version.ORDER.compare(change.version, cluster.newest) < 0
                        && cluster.newest.recorded <= Math.max(horizon, change.version.recorded));
    }

    private @Nullable Version newest(List<String> members) {
        Version newest = null;
        Iterator<List<Part>> parts = view.reads.partsInSteps(view.scope, members);
        for (String member : members) {
            for (Part part : parts.next()) {
                Version version = Version.of(member, part);
                newest = newest == null || Version.ORDER.compare(version, newest) > 0 ? version : newest;
            }
        }
        return newest;
    }

    /** The subject itself, and the clusters that its links have made part of the oversized one. */
    private Plan oversized(Change change) {
        SortedSet<String> ids = new TreeSet<>(ReadService.ID_ORDER);
        ids.add(change.id);
        Map<String, FormerClusters.FormerCluster> groups = new HashMap<>();
        Version version = change.version;
        Part current = version == null
                ? null
                : view.reads.parts(view.scope, List.of(change.id)).get(0).stream()
                        .filter(part -> part.dataset() == version.dataset)
                        .findFirst()
                        .orElse(null);
        List<String> targets = current == null ? List.of() : EntityChange.EncodedContent.linksOf(current.encoded());
        if (version != null && current != null && !targets.isEmpty()) {
            for (String end :
                    Stream.concat(Stream.of(change.id), targets.stream()).toList()) {
                FormerClusters.FormerCluster former =
                        FormerClusters.of(view, end, change.partition, change.offset, version.recorded);
                List<String> members = former == null ? List.of() : requireNonNullElse(former.members(), List.of());
                // A later record is left to send it only where no rewritten link can make that record miss it.
                boolean due = former != null
                        && (former.oversizedSince() == version.recorded
                                || current.version() != version.number
                                || 2 * members.size() > view.reads.links().maxMembers());
                if (due
                        && !members.isEmpty()
                        && (members.size() > 1 || (!end.equals(change.id) && hasOnlyOlderParts(end, version.recorded)))
                        && !progress.hasSent(formerName(members), change.partition, change.offset)) {
                    MemoryLease.hold((long) Footprint.OBJECT_BYTES * members.size());
                    ids.addAll(members);
                    if (members.size() > MAX_SMALL_MEMBERS) {
                        groups.put(formerName(members), requireNonNull(former));
                    }
                }
            }
        }
        return new Unmerged(
                List.copyOf(ids),
                TOO_MANY,
                () -> groups.forEach((name, former) ->
                        progress.addSent(name, requireNonNull(former.members()).size(), former.ends())));
    }

    /** A subject without parts has nothing to send, and one with a newer part has a record of its own. */
    private boolean hasOnlyOlderParts(String id, long recorded) {
        List<Part> parts = view.reads.parts(view.scope, List.of(id)).get(0);
        return !parts.isEmpty()
                && parts.stream().allMatch(part -> part.encoded().recorded() < recorded);
    }

    private static String formerName(List<String> members) {
        return members.size() + " " + members.get(0);
    }
}
