package dev.millrace.annotations.store;

import dev.millrace.annotations.model.AnnotationModel;
import dev.millrace.annotations.model.ResourceRole;
import dev.millrace.platform.text.SearchTerms;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.Stream;

/** Builds the terms of the annotation index, for both indexing and searching. */
public final class AnnotationIndexTerms {
    public static final List<String> FIELDS = List.of("id", "source");
    public static final List<String> LEVELS = List.of("annotation", "body", "target");
    public static final List<String> AGENTS = List.of("creator", "generator");
    public static final List<String> AGENT_FIELDS = List.of("id", "name", "nickname", "email", "emailsha1");
    public static final List<String> TIMES = List.of("created", "modified", "generated");

    static final String CONTAINERS = "containers";

    /** The field for an id that includes its fragment. Statistics do not count it. */
    static final String FRAGMENT = "fragment";

    private static final int MAX_VALUE_LENGTH = 8 << 10;

    private AnnotationIndexTerms() {}

    public static String container(String path) {
        return "in " + path;
    }

    static String container(String path, String audience) {
        return "in " + path + audience;
    }

    static String owner(String user) {
        return "owner " + user;
    }

    static String group(String group) {
        return "group " + group;
    }

    public static String link(ResourceRole role, String field, String value) {
        return role.key() + " " + field + " " + truncate(value);
    }

    /** The matches for the id or source of a body or target. An id is found with its fragment and without. */
    public static List<PostingQuery.TermMatch> links(
            ResourceRole role, List<String> fields, String value, boolean prefix, Postings.PostingRow filter) {
        return Stream.concat(
                        fields.stream(),
                        fields.contains("id") && value.contains("#") ? Stream.of(FRAGMENT) : Stream.empty())
                .map(field -> link(role, field, value))
                .map(term -> new PostingQuery.TermMatch(term, prefix, term, filter))
                .toList();
    }

    public static String agent(String agent, String level, String field, String value) {
        return agent + " " + level + " " + field + " " + truncate(value);
    }

    /** The tag of a body or target that has this creator or generator. */
    public static String agentTag(String agent, String iri) {
        return agent + " " + truncate(iri);
    }

    static String time(String type, String level, Instant time) {
        long seconds = time.getEpochSecond() - Instant.MIN.getEpochSecond();
        return type + " " + level + " " + HexFormat.of().toHexDigits(seconds)
                + HexFormat.of().toHexDigits(time.getNano());
    }

    public static PostingQuery.TermMatch since(String type, String level, Instant time) {
        return new PostingQuery.TermMatch(
                type + " " + level + " ", true, time(type, level, time), Postings.PostingRow.PLAIN);
    }

    /** Accepts a JSON-LD term, a prefixed name or an IRI. */
    public static String motivation(String name) {
        return "motivation " + truncate(AnnotationModel.W3C.activeContext().expand(name));
    }

    static String word(String term) {
        return "word " + term;
    }

    /** The clauses that find a text with all these words. With {@code prefix} the last may be incomplete. */
    public static List<List<PostingQuery.TermMatch>> words(String text, boolean prefix) {
        return new SearchTerms(text, prefix)
                .required().stream()
                        .map(choice -> choice.terms().stream()
                                .map(AnnotationIndexTerms::word)
                                .map(term -> new PostingQuery.TermMatch(
                                        term, choice.prefix(), term, Postings.PostingRow.PLAIN))
                                .toList())
                        .toList();
    }

    private static String truncate(String value) {
        return value.length() <= MAX_VALUE_LENGTH ? value : value.substring(0, MAX_VALUE_LENGTH);
    }
}
