package dev.millrace.query.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SearchText;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class ReadServiceTest {
    private static final ReadScope FIRST = InMemoryViews.scope(1);
    private static final ReadScope BOTH = InMemoryViews.scope(1, 2);

    private final InMemoryViews views = new InMemoryViews();
    private final ReadService reads = views.reads();

    @Test
    void partsComeInTheOrderOfTheRequestedIdsAndThenOfTheirDatasets() {
        views.put(2, Entity.builder("urn:a"));
        views.put(1, Entity.builder("urn:a"));
        views.put(2, Entity.builder("urn:b"));

        assertThat(reads.parts(BOTH, List.of("urn:b", "urn:none", "urn:a", "urn:b")))
                .map(parts -> parts.stream().map(Part::dataset).toList())
                .containsExactly(List.of(2L), List.of(), List.of(1L, 2L), List.of(2L));
    }

    @Test
    void aDeletedSubjectDiffersFromAnUnknownOne() {
        views.put(1, Entity.builder("urn:gone").deleted(true));

        MergedSubject gone = reads.subject(BOTH, "urn:gone", SameAs.NONE);
        MergedSubject unknown = reads.subject(BOTH, "urn:unknown", SameAs.NONE);

        assertThat(List.of(gone.exists(), unknown.exists())).containsOnly(false);
        assertThat(gone.merged().deleted()).isTrue();
        assertThat(unknown.merged().deleted()).isFalse();
    }

    @Test
    void aMergedSubjectHasTheRequestedIdAndTheTimeOfItsNewestPart() {
        views.put(1, linked("urn:a", "urn:b").text("urn:name", "A"));
        Instant newest = views.put(2, Entity.builder("urn:b").text("urn:born", "1815"));
        views.put(1, Entity.builder("urn:b").text("urn:secret", "x").deleted(true));

        MergedSubject subject = reads.subject(BOTH, "urn:a", SameAs.OUTGOING);

        assertThat(subject.merged().id()).isEqualTo("urn:a");
        assertThat(subject.entity().props()).containsOnlyKeys("urn:name", "urn:born");
        assertThat(Instant.EPOCH.plusNanos(subject.merged().recorded())).isEqualTo(newest);
    }

    @Test
    void aClusterIsResolvedBreadthFirstThroughCycles() {
        views.put(1, linked("urn:a", "urn:c", "urn:b"));
        views.put(1, linked("urn:c", "urn:d"));
        views.put(1, linked("urn:d", "urn:a"));
        views.put(1, linked("urn:incoming", "urn:b"));

        assertThat(reads.sameAsCluster(BOTH, "urn:a", SameAs.NONE)).containsExactly("urn:a");
        assertThat(reads.sameAsCluster(BOTH, "urn:a", SameAs.OUTGOING))
                .containsExactly("urn:a", "urn:c", "urn:b", "urn:d");
        assertThat(reads.sameAsCluster(BOTH, "urn:a", SameAs.BOTH))
                .containsExactly("urn:a", "urn:c", "urn:b", "urn:d", "urn:incoming");
    }

    @Test
    void aLinkOutsideTheScopeIsNotFollowed() {
        views.put(2, linked("urn:a", "urn:b"));

        assertThat(reads.sameAsCluster(FIRST, "urn:a", SameAs.BOTH)).containsExactly("urn:a");
        assertThat(reads.sameAsCluster(BOTH, "urn:a", SameAs.BOTH)).containsExactly("urn:a", "urn:b");
    }

    @Test
    void aClusterOverTheLimitIsRefused() {
        views.put(1, linked("urn:a", "urn:b", "urn:c"));

        assertThat(withMaxMembers(3).sameAsCluster(BOTH, "urn:a", SameAs.OUTGOING))
                .hasSize(3);
        assertThatThrownBy(() -> withMaxMembers(2).sameAsCluster(BOTH, "urn:a", SameAs.OUTGOING))
                .isInstanceOf(Problem.class)
                .hasMessageContaining("max-cluster-members");
    }

    @Test
    void aReadOfThePastFollowsTheLinksOfThatTime() {
        views.put(1, Entity.builder("urn:old").text("urn:from", "old"));
        views.put(1, Entity.builder("urn:new").text("urn:from", "new"));
        Instant then = views.put(1, linked("urn:a", "urn:old"));
        Instant now = views.put(1, linked("urn:a", "urn:new"));

        assertThat(ids(reads.subjectAt(BOTH, "urn:a", true, then))).containsExactly("urn:a", "urn:old");
        assertThat(ids(reads.subjectAt(BOTH, "urn:a", true, now))).containsExactly("urn:a", "urn:new");
        assertThat(ids(reads.subjectAt(BOTH, "urn:a", false, now))).containsExactly("urn:a");
        assertThat(ids(reads.subjectAt(BOTH, "urn:a", true, then.minusNanos(1))))
                .isEmpty();
        assertThat(ids(reads.subjectAt(BOTH, "urn:a", true, Instant.MIN))).isEmpty();
    }

    @Test
    void aListingMergesTheShardsByCodePoint() {
        // UTF-16 would put the last two in the opposite order.
        List<String> ids = List.of(
                "urn:a", "urn:ab", "urn:b", "urn:c", "urn:d", "urn:e", "urn:f", "urn:\uFFFD", "urn:\uD83D\uDE00");
        ids.forEach(id -> views.put(1, Entity.builder(id)));

        assertThat(reads.list(FIRST, SubjectShard.ALL_IDS, "urn:a", 1))
                .toIterable()
                .map(part -> part.encoded().id())
                .isEqualTo(ids.subList(1, ids.size()));
    }

    @Test
    void referrersAreCheckedAgainstTheirCurrentParts() {
        views.put(1, Entity.builder("urn:both").ref("urn:knows", "urn:x").ref("urn:likes", "urn:y"));
        views.put(1, Entity.builder("urn:likes-x").ref("urn:likes", "urn:x"));
        views.put(1, Entity.builder("urn:moved").ref("urn:knows", "urn:x"));
        views.put(1, Entity.builder("urn:moved").ref("urn:knows", "urn:z"));
        views.put(1, Entity.builder("urn:deleted").ref("urn:knows", "urn:x").deleted(true));
        views.put(2, Entity.builder("urn:hidden").ref("urn:knows", "urn:x"));

        assertThat(referrers(null)).containsExactly("urn:both", "urn:likes-x");
        assertThat(referrers("urn:knows")).containsExactly("urn:both");
    }

    @Test
    void historyContinuesAcrossPagesNewestFirst() {
        IntStream.range(0, 7).forEach(i -> views.put(1, Entity.builder("urn:a")));

        assertThat(reads.history(FIRST, "urn:a", 6))
                .toIterable()
                .map(Part::version)
                .containsExactly(5L, 4L, 3L, 2L, 1L);
    }

    @Test
    void aSearchRanksAcrossShardsByScoreAndThenById() {
        views.addSearchHit("urn:d", 1);
        views.addSearchHit("urn:c", 5);
        views.addSearchHit("urn:c", 4);
        views.addSearchHit("urn:b", 2);
        views.addSearchHit("urn:a", 2);

        assertThat(reads.search(BOTH, new SearchText("word", false), 3))
                .map(SubjectShard.SearchHit::id)
                .containsExactly("urn:c", "urn:a", "urn:b");
    }

    @Test
    void countsAreSummedOverTheShards() {
        views.put(1, Entity.builder("urn:a"));
        views.put(1, Entity.builder("urn:b"));
        views.put(1, Entity.builder("urn:c"));
        Instant last = views.put(1, Entity.builder("urn:b").deleted(true));

        assertThat(reads.counts(BOTH))
                .isEqualTo(Map.of(
                        1L,
                        new SubjectShard.EntityCounts(
                                2, 3, 4, Duration.between(Instant.EPOCH, last).toNanos()),
                        2L,
                        SubjectShard.EntityCounts.NONE));
    }

    private List<String> referrers(@Nullable String predicate) {
        List<String> ids = new ArrayList<>();
        reads.referrers(FIRST, List.of("urn:x", "urn:y"), predicate, SubjectShard.BEFORE_FIRST_ID, 1)
                .forEachRemaining(subject -> ids.add(subject.id()));
        return ids;
    }

    private ReadService withMaxMembers(int members) {
        return views.reads(new Limits(1 << 20, 1 << 20, 100, 1 << 10, members));
    }

    private static List<String> ids(MergedSubject subject) {
        return subject.parts().stream().map(part -> part.encoded().id()).toList();
    }

    private static Entity.Builder linked(String id, String... targets) {
        return Entity.builder(id).refs(Vocabulary.OWL_SAME_AS, List.of(targets));
    }
}
