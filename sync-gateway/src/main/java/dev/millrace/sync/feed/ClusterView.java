package dev.millrace.sync.feed;

import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.HeapPlan;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.MergedSubject;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** The clusters and the subjects of a merged feed's datasets, at one read barrier. */
final class ClusterView {
    /** That a member's cluster was too large to be merged, at this end of the links topic. */
    private record Oversized(long linksEnd) {}

    private static final long MAX_MERGE_BYTES = HeapPlan.ofProcess().largeLeases() / 10 * 9;

    final ReadService reads;
    final ReadScope scope;
    final ClusterCache cache;
    final long selection;

    /** The journal's offsets up to which this view has every change. */
    final long[] ends;

    private final long linksEnd;

    ClusterView(
            ReadService reads,
            ReadScope scope,
            ClusterCache cache,
            long selection,
            List<TopicPartition> journal,
            TopicPartition links) {
        this.reads = reads;
        this.scope = scope;
        this.cache = cache;
        this.selection = selection;
        this.ends = journal.stream().mapToLong(scope::offsetOf).toArray();
        this.linksEnd = scope.offsetOf(links);
    }

    /** The members, breadth first from the id, or null if there are too many to merge. */
    @Nullable
    List<String> members(String id) {
        Oversized oversized = new Oversized(linksEnd);
        Set<String> members = new LinkedHashSet<>(List.of(id));
        MemoryScope answers = new MemoryScope();
        for (List<String> level = List.of(id); !level.isEmpty(); ) {
            if (members.size() > reads.links().maxMembers()
                    || level.stream()
                            .anyMatch(member -> oversized.equals(cache.get(Oversized.class, selection, member)))) {
                answers.release();
                cache.put(selection, members, oversized);
                return null;
            }
            List<String> known = level;
            level = answers.replace(() -> reads.links().neighbours(scope, known, true)).stream()
                    .filter(members::add)
                    .toList();
            MemoryLease.hold(Footprint.ofTexts(level));
        }
        answers.release();
        return List.copyOf(members);
    }

    /** The entity that merges these members under the id of the first, or null if that would take too much memory. */
    @Nullable
    Encoded merge(List<String> members) {
        List<Part> all = new ArrayList<>();
        long needed = 0;
        for (Iterator<List<Part>> parts = reads.partsInSteps(scope, members); parts.hasNext(); ) {
            List<Part> own = parts.next();
            needed += mergeBytes(own);
            if (needed > MAX_MERGE_BYTES && (members.size() > 1 || own.size() > 1)) {
                return null;
            }
            own.forEach(part -> MemoryLease.hold(part.encoded().size()));
            all.addAll(own);
        }
        return mergedOrDeletion(MergedSubject.of(members.get(0), all).naming(members));
    }

    private static long mergeBytes(List<Part> parts) {
        return parts.stream()
                .mapToLong(part -> Footprint.asOneOfMany(part.encoded())
                        + 2L * part.encoded().size())
                .sum();
    }

    /** One subject's parts as one entity. If they are too large for that, it is the newest of them, marked as unmerged. */
    static Encoded subject(String id, List<Part> parts) {
        List<Part> live =
                parts.stream().filter(part -> !part.encoded().deleted()).toList();
        return live.size() > 1 && mergeBytes(live) > MAX_MERGE_BYTES
                ? marked(
                        Collections.max(
                                        live,
                                        Comparator.comparingLong(
                                                part -> part.encoded().recorded()))
                                .encoded(),
                        "memory-budget")
                : mergedOrDeletion(MergedSubject.of(id, parts));
    }

    /** {@code limit} names the one that keeps the entity from being merged. */
    static Encoded marked(Encoded entity, String limit) {
        return entity.deleted()
                ? entity
                : Encoded.of(entity.entity().toBuilder()
                                .remove(Vocabulary.UNMERGED)
                                .text(Vocabulary.UNMERGED, limit)
                                .build())
                        .stamp(entity.recorded());
    }

    private static Encoded mergedOrDeletion(MergedSubject subject) {
        return subject.exists() ? subject.merged() : deletion(subject.id());
    }

    static Encoded deletion(String id) {
        return Encoded.of(Entity.deletion(id)).stamp(Encoded.NEVER);
    }
}
