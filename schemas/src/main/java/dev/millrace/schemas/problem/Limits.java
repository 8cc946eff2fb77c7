package dev.millrace.schemas.problem;

import java.util.Map;

/**
 * The size limits of a request.
 *
 * @param requestBytes a request body, after decompression
 * @param entityBytes one entity, as sent and as stored with full URIs
 * @param nesting levels of arrays and objects in one entity
 * @param uriBytes one URI, in UTF-8
 * @param clusterMembers the members of a sameAs cluster resolved in one read
 */
public record Limits(long requestBytes, int entityBytes, int nesting, int uriBytes, int clusterMembers) {
    public static final Limits DEFAULT = new Limits(1L << 30, 16 << 20, 100, 8 << 10, 10_000);

    /** For trusted input, such as stored records and a hub's responses. */
    public static final Limits NONE =
            new Limits(Long.MAX_VALUE, Integer.MAX_VALUE, 2_000, Integer.MAX_VALUE, Integer.MAX_VALUE);

    public Problem requestTooLarge() {
        return exceeded(
                Problem.Kind.TOO_LARGE, "the request is larger than " + requestBytes + " bytes", "max-request-bytes");
    }

    public Problem entityTooLarge() {
        return exceeded(
                Problem.Kind.TOO_LARGE, "the entity is larger than " + entityBytes + " bytes", "max-entity-bytes");
    }

    /**
     * The maximum number of values in an entity. A parsed value takes far more memory than its text, so each counts as
     * 16 bytes.
     */
    public int entityValues() {
        return Math.max(entityBytes / 16, 1_000);
    }

    public Problem tooManyValues() {
        return exceeded(
                Problem.Kind.TOO_LARGE,
                "the entity holds more than " + entityValues() + " values, one for every 16 bytes allowed",
                "max-entity-bytes");
    }

    public Problem nestedTooDeep() {
        return exceeded(Problem.Kind.INVALID, "the nesting is deeper than " + nesting + " levels", "max-nesting");
    }

    public Problem uriTooLong(String uri) {
        return exceeded(
                Problem.Kind.INVALID,
                "the URI " + Problem.quote(uri) + " is longer than " + uriBytes + " bytes",
                "max-uri-bytes");
    }

    public Problem clusterTooLarge(String subject) {
        return exceeded(
                Problem.Kind.INVALID,
                "the sameAs cluster of " + Problem.quote(subject) + " has more than " + clusterMembers + " members",
                "max-cluster-members");
    }

    private static Problem exceeded(Problem.Kind kind, String what, String setting) {
        return new Problem(kind, what + " (the limit " + setting + ")", Map.of("limit", setting));
    }
}
