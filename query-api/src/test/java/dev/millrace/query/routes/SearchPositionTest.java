package dev.millrace.query.routes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.views.SubjectShard;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class SearchPositionTest {
    @Test
    void aChangeBeforeThePositionNeitherSkipsNorRepeatsAHit() {
        SearchPosition third = SearchPosition.parse(
                SearchPosition.parse("").following(3, hits("cdefgh")).get(2).text());
        assertThat(ids(third.following(1, hits("efgh")))).startsWith("fg");
        assertThat(ids(third.following(1, hits("012345abcdefgh")))).startsWith("fg");
    }

    @Test
    void aTokenOfTheFirstReleaseIsARank() {
        assertThat(ids(SearchPosition.parse(QueryPositions.ofNumber(2)).following(9, hits("abcd"))))
                .isEqualTo("cd");
    }

    private static IntFunction<List<SubjectShard.SearchHit>> hits(String ids) {
        return wanted -> ids.chars()
                .limit(wanted)
                .mapToObj(id -> new SubjectShard.SearchHit(Character.toString(id), 1.5f))
                .toList();
    }

    private static String ids(List<SearchPosition> positions) {
        return positions.stream().map(position -> position.last().id()).collect(Collectors.joining());
    }
}
