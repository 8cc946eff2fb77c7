package dev.millrace.platform.views;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.annotation.JsonProperty;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

/** A query of the postings. An entity must satisfy every clause, and satisfies a clause through any one of its matches. */
public record Lookup(@JsonProperty("clauses") List<List<Match>> clauses) {
    /**
     * A term or a range of terms, and a filter that one of their rows must pass.
     *
     * @param prefix whether terms that start with {@code term} match too
     * @param from the lowest term that matches, by code point
     */
    public record Match(
            @JsonProperty("term") String term,
            @JsonProperty("prefix") boolean prefix,
            @JsonProperty("from") String from,
            @JsonProperty("filter") Postings.Row filter) {
        public static Match exactly(String term) {
            return new Match(term, false, term, Postings.Row.PLAIN);
        }
    }

    /** An entity that was found. */
    public record Hit(
            @JsonProperty("order") long order,
            @JsonProperty("id") String id) {
        public static final Comparator<Hit> ORDER =
                Comparator.comparingLong(Hit::order).thenComparing(Hit::utf8, Arrays::compareUnsigned);

        private byte[] utf8() {
            return id.getBytes(UTF_8);
        }
    }

    /** One page of hits in order, and the total number of hits. */
    public record Found(
            @JsonProperty("total") long total,
            @JsonProperty("hits") List<Hit> hits) {}

    /** The entities that have any of the terms. */
    public static Lookup anyOf(List<String> terms) {
        return new Lookup(List.of(terms.stream().map(Match::exactly).toList()));
    }

    public Lookup and(List<Match> clause) {
        return new Lookup(Stream.concat(clauses.stream(), Stream.of(clause)).toList());
    }
}
