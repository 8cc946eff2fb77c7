package dev.millrace.query.routes;

import dev.millrace.platform.views.SubjectShard;
import dev.millrace.query.read.ReadService;
import java.util.HexFormat;
import java.util.List;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A position in the hits of a text search. It names the last hit, so that a deletion between two pages skips no other.
 *
 * @param rank how many hits have been sent
 * @param last null at the start, and in a token of release 1.0
 */
record SearchPosition(int rank, SubjectShard.@Nullable SearchHit last) {
    private static final Pattern WITH_HIT = Pattern.compile("(?s)(\\d+) (\\p{XDigit}{8}) (.*)");

    static SearchPosition parse(String position) {
        Matcher parts = WITH_HIT.matcher(position);
        boolean hasHit = parts.matches();
        return new SearchPosition(
                (int) Math.min(
                        QueryPositions.toNumber(hasHit ? parts.group(1) : position), ReadService.MAX_SEARCH_HITS),
                hasHit
                        ? new SubjectShard.SearchHit(
                                parts.group(3), Float.intBitsToFloat(HexFormat.fromHexDigits(parts.group(2))))
                        : null);
    }

    /** Positions ascend as text. */
    String text() {
        return QueryPositions.ofNumber(rank)
                + (last == null
                        ? ""
                        : " " + HexFormat.of().toHexDigits(Float.floatToIntBits(last.score())) + " " + last.id());
    }

    /** The positions of the following hits: more than {@code take} unless the search ends. {@code best} gives its first hits. */
    List<SearchPosition> following(long take, IntFunction<List<SubjectShard.SearchHit>> best) {
        long needed = Math.min(take, ReadService.MAX_SEARCH_HITS) + 1;
        for (long wanted = rank + needed; ; wanted *= 2) {
            List<SubjectShard.SearchHit> hits = best.apply((int) Math.min(wanted, ReadService.MAX_SEARCH_HITS));
            List<SubjectShard.SearchHit> rest = (last == null
                            ? hits.stream().skip(rank)
                            : hits.stream().dropWhile(hit -> ReadService.HIT_ORDER.compare(hit, last) <= 0))
                    .limit(ReadService.MAX_SEARCH_HITS - rank)
                    .toList();
            if (rest.size() >= needed || hits.size() < wanted) {
                return IntStream.range(0, rest.size())
                        .mapToObj(i -> new SearchPosition(rank + i + 1, rest.get(i)))
                        .toList();
            }
        }
    }
}
