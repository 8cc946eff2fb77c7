package dev.millrace.processor.identity;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.views.ShardScope;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class IdentityStoreTest {
    private static final UnindexedReporter UNINDEXED = new UnindexedReporter(new SimpleMeterRegistry());
    private static final int SUBJECTS = 10;

    @Test
    void clustersEqualANaiveWalkUnderRandomEdits(@TempDir Path directory) {
        long seed = 1;
        Random random = new Random(seed);
        Map<Journal.Key, List<String>> links = new HashMap<>();
        try (IdentityStore identities = new IdentityStore(directory, 0, null, UNINDEXED)) {
            for (int step = 0; step < 400; step++) {
                List<ShardView.ViewRecord> updates = new ArrayList<>();
                for (int i = random.nextInt(4); i >= 0; i--) {
                    Journal.Key key =
                            new Journal.Key(1 + random.nextInt(2), id(random.nextInt(SUBJECTS)), Journal.LATEST);
                    List<String> targets = random.ints(Math.max(0, random.nextInt(6) - 3), 0, SUBJECTS)
                            .distinct()
                            .mapToObj(IdentityStoreTest::id)
                            .toList();
                    links.put(key, targets);
                    updates.add(new ShardView.ViewRecord(
                            key.bytes(), targets.isEmpty() && random.nextBoolean() ? null : Links.value(targets)));
                }
                identities.apply(updates);

                ShardScope within = new ShardScope(0, random.nextBoolean() ? new long[] {1, 2} : new long[] {2});
                for (boolean both : List.of(false, true)) {
                    String start = id(random.nextInt(SUBJECTS));
                    List<String> cluster = SameAs.resolve(
                            start,
                            level -> identities.neighbours(within, level, both, 100).stream()
                                    .flatMap(List::stream)
                                    .toList(),
                            Limits.DEFAULT);
                    assertThat(cluster)
                            .as("seed %d, step %d", seed, step)
                            .startsWith(start)
                            .containsExactlyInAnyOrderElementsOf(walk(links, within, start, both));
                }
            }
        }
    }

    /** Each id is a prefix of the next, which would break a key without a terminator. */
    private static String id(int number) {
        return "urn:" + "x".repeat(number);
    }

    private static Set<String> walk(
            Map<Journal.Key, List<String>> links, ShardScope within, String start, boolean both) {
        Set<String> found = new HashSet<>(Set.of(start));
        for (int round = 0; round < SUBJECTS; round++) {
            links.forEach((source, targets) -> {
                if (within.includes(source.dataset())
                        && (found.contains(source.id()) || (both && !Collections.disjoint(found, targets)))) {
                    found.add(source.id());
                    found.addAll(targets);
                }
            });
        }
        return found;
    }
}
