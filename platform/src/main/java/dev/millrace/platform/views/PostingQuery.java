package dev.millrace.platform.views;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** A query of the postings. An entity must satisfy every clause, and satisfies a clause through any one of its matches. */
public record PostingQuery(@JsonProperty("clauses") List<List<TermMatch>> clauses) {
    /**
     * A term or a range of terms, and a filter that one of their rows must pass.
     *
     * @param prefix whether terms that start with {@code term} match too
     * @param from the lowest term that matches, by code point
     */
    public record TermMatch(
            @JsonProperty("term") String term,
            @JsonProperty("prefix") boolean prefix,
            @JsonProperty("from") String from,
            @JsonProperty("filter") Postings.PostingRow filter) {
        public static TermMatch exactly(String term) {
            return new TermMatch(term, false, term, Postings.PostingRow.PLAIN);
        }
    }

    /** An entity that was found. */
    public record PostingHit(
            @JsonProperty("order") long order,
            @JsonProperty("id") String id) {
        public static final Comparator<PostingHit> ORDER =
                Comparator.comparingLong(PostingHit::order).thenComparing(PostingHit::utf8, Arrays::compareUnsigned);

        private byte[] utf8() {
            return id.getBytes(UTF_8);
        }
    }

    /** One page of hits in order, and the total number of hits. */
    public record PostingPage(
            @JsonProperty("total") long total,
            @JsonProperty("hits") List<PostingHit> hits) {}

    /** The entities that have any of the terms. */
    public static PostingQuery anyOf(List<String> terms) {
        return new PostingQuery(List.of(terms.stream().map(TermMatch::exactly).toList()));
    }

    public PostingQuery and(List<TermMatch> clause) {
        return new PostingQuery(
                Stream.concat(clauses.stream(), Stream.of(clause)).toList());
    }
}
