package dev.millrace.query.read;

import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Merge;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;
import java.util.function.BiConsumer;

/**
 * The parts that a scope's datasets have for one URI.
 *
 * @param parts those that are not deleted, in the order of merging
 * @param known whether there is any part, deleted or not
 * @param members those of its whole sameAs cluster, which the merged entity names; empty for any other merge
 */
public record MergedSubject(String id, List<Part> parts, boolean known, List<String> members) {
    /** Charges for merging, which has all parts decoded at once. */
    public static MergedSubject of(String id, List<Part> all) {
        List<Part> live = all.stream().filter(part -> !part.encoded().deleted()).toList();
        if (live.size() > 1) {
            MemoryLease.use(live.stream()
                    .mapToLong(part -> Footprint.asOneOfMany(part.encoded()))
                    .sum());
        }
        return new MergedSubject(id, live, !all.isEmpty(), List.of());
    }

    /** The same as the merge of a whole cluster. */
    public MergedSubject naming(List<String> cluster) {
        return cluster.size() < 2
                ? this
                : new MergedSubject(
                        id,
                        parts,
                        known,
                        cluster.stream().sorted(ReadService.ID_ORDER).toList());
    }

    public boolean exists() {
        return !parts.isEmpty();
    }

    /** The parts as one entity, with the time of the newest. With no parts it is empty, and deleted if it ever had one. */
    public Encoded merged() {
        if (members.isEmpty()
                && parts.size() == 1
                && parts.get(0).encoded().id().equals(id)) {
            return parts.get(0).encoded();
        }
        Entity entity = exists() ? entity() : Entity.builder(id).deleted(known).build();
        return Encoded.of(entity)
                .stamp(parts.stream()
                        .mapToLong(part -> part.encoded().recorded())
                        .max()
                        .orElse(Encoded.NEVER));
    }

    public Entity entity() {
        Entity merged =
                Merge.of(id, parts.stream().map(part -> part.encoded().entity()).toList());
        MemoryLease.hold(3 * Footprint.ofTexts(members));
        return members.isEmpty()
                ? merged
                : merged.toBuilder()
                        .remove(Vocabulary.MEMBERS)
                        .refs(Vocabulary.MEMBERS, members)
                        .build();
    }

    /** The datasets of the parts, in ascending order. */
    public long[] datasets() {
        return parts.size() == 1
                ? new long[] {parts.get(0).dataset()}
                : parts.stream().mapToLong(Part::dataset).sorted().distinct().toArray();
    }

    /** Visits each reference of the parts, at any depth, with its member name and its target. */
    public void forEachReference(BiConsumer<String, String> action) {
        parts.forEach(part -> part.encoded().entity().forEachReference(action));
    }
}
