package dev.millrace.query.read;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.ReadScope;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PostingReaderTest {
    private static final ReadScope SCOPE = InMemoryViews.scope(1);

    private final InMemoryViews views = new InMemoryViews();
    private final PostingReader lookups = new PostingReader(views.reads());

    @ParameterizedTest
    @ValueSource(ints = {0, 200, 201, 1_234, 2_995, 3_000, 9_000})
    void aRankedTermIsReadFromAnyOffsetWithoutScanningUpToIt(int offset) {
        Random random = new Random(1);
        List<PostingQuery.PostingHit> all = new ArrayList<>();
        for (int i = 0; i < 3_000; i++) {
            // Orders of every magnitude, so that all levels of the tree are used.
            PostingQuery.PostingHit hit =
                    new PostingQuery.PostingHit(random.nextLong(1L << (12 + random.nextInt(45))), "urn:" + i);
            all.add(hit);
            views.addPosting("used", hit.order(), hit.id());
        }

        PostingQuery.PostingPage found = lookups.findRanked(SCOPE, List.of("unused", "used"), offset, 10);

        assertThat(found.total()).isEqualTo(3_000);
        assertThat(found.hits())
                .isEqualTo(all.stream()
                        .sorted(PostingQuery.PostingHit.ORDER)
                        .skip(offset)
                        .limit(10)
                        .toList());
        assertThat(views.postingsFetched()).isLessThanOrEqualTo(views.shardCount() * 210);
    }

    @Test
    void severalTermsAreMergedInOrderAndCountedOverTheShards() {
        IntStream.range(0, 500).forEach(i -> views.addPosting(i % 5 == 0 ? "t:rare" : "t:common", i, "urn:" + i));

        assertThat(lookups.findRanked(SCOPE, List.of("t:rare", "t:common"), 299, 2))
                .isEqualTo(new PostingQuery.PostingPage(
                        500,
                        List.of(
                                new PostingQuery.PostingHit(299, "urn:299"),
                                new PostingQuery.PostingHit(300, "urn:300"))));
        assertThat(lookups.countTerms(SCOPE, "t:", new PostingQuery(List.of())))
                .isEqualTo(Map.of("t:rare", 100L, "t:common", 400L));
    }
}
