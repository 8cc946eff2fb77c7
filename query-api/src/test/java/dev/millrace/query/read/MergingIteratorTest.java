package dev.millrace.query.read;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.views.SubjectShard;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MergingIteratorTest {
    private int fetches;

    @ParameterizedTest
    @ValueSource(longs = {1, 2, 3})
    void givesTheSortedUnionWithoutDuplicates(long seed) {
        Random random = new Random(seed);
        TreeSet<String> union = new TreeSet<>();
        List<MergingIterator.PageSource<String>> sources = new ArrayList<>();
        for (int i = 0; i < 5; i++) {
            List<String> ids =
                    random.ints(i * 15L, 0, 80).mapToObj(n -> "urn:" + n).toList();
            union.addAll(ids);
            sources.add(source(1 + random.nextInt(6), ids));
        }

        assertThat(new MergingIterator<>(sources, "urn:3", id -> id))
                .toIterable()
                .as("seed %d", seed)
                .containsExactlyElementsOf(union.tailSet("urn:3", false));
    }

    @Test
    void fetchesAPageOnlyWhenThePreviousOneIsUsedUp() {
        Iterator<String> merged = new MergingIterator<>(
                List.of(source(2, List.of("a", "b", "c")), source(2, List.of("x", "y", "z"))),
                SubjectShard.BEFORE_FIRST_ID,
                id -> id);

        merged.next();
        assertThat(fetches).isEqualTo(2);
        merged.next();
        assertThat(fetches).isEqualTo(3);
    }

    private MergingIterator.PageSource<String> source(int pageSize, List<String> ids) {
        return after -> {
            fetches++;
            Set<String> rest = new TreeSet<>(ids).tailSet(after, false);
            return new SubjectShard.ShardPage<>(rest.stream().limit(pageSize).toList(), rest.size() > pageSize);
        };
    }
}
