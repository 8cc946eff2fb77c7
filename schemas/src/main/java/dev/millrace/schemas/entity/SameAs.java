package dev.millrace.schemas.entity;

import dev.millrace.schemas.problem.Limits;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** Which sameAs links a read follows. */
public enum SameAs {
    NONE,
    /** The rule of Web of Data: only the links that start at a subject. */
    OUTGOING,
    /** The whole cluster. */
    BOTH;

    /** The targets of an entity's sameAs links, in order. A deleted entity has none. */
    public static List<String> targets(Entity entity) {
        Value wod = entity.get(Vocabulary.WOD_SAME_AS);
        Value owl = entity.get(Vocabulary.OWL_SAME_AS);
        if (entity.deleted() || (wod == null && owl == null)) {
            return List.of();
        }
        Set<String> targets = new LinkedHashSet<>();
        Stream.of(wod, owl)
                .filter(Objects::nonNull)
                .forEach(links -> links.forEachLeaf(link -> {
                    if (link instanceof Value.Ref ref && !ref.uri().startsWith("_:")) {
                        targets.add(ref.uri());
                    }
                }));
        targets.remove(entity.id());
        return List.copyOf(targets);
    }

    /**
     * The subject and all that can be reached from it, breadth first, each once.
     *
     * @param neighbours gives the neighbours of one level's subjects, in order
     */
    public static List<String> resolve(String subject, Function<List<String>, List<String>> neighbours, Limits limits) {
        Set<String> members = new LinkedHashSet<>(List.of(subject));
        List<String> level = List.of(subject);
        while (!level.isEmpty()) {
            List<String> next = new ArrayList<>();
            for (String neighbour : neighbours.apply(level)) {
                if (members.add(neighbour)) {
                    next.add(neighbour);
                }
            }
            if (members.size() > limits.clusterMembers()) {
                throw limits.clusterTooLarge(subject);
            }
            level = next;
        }
        return List.copyOf(members);
    }
}
