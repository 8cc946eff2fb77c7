package dev.millrace.ldp.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.resource.BinaryContent;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.RequestContext;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Strong entity tags, and the preconditions that use them. A tag is a representation's name, followed by a hash of that
 * name and the resource's version. So each representation has its own tag, yet any tag can be validated from the
 * version alone.
 */
final class LdpEntityTags {
    private static final Pattern TAG = Pattern.compile("(W/)?\"([^\"]*)\"|([^,\\s]+)");

    private LdpEntityTags() {}

    static String of(String version, String representation) {
        return '"' + representation + '-' + hash(representation + ' ' + version) + '"';
    }

    static String hash(String text) {
        return BinaryContent.sha256(text.getBytes(UTF_8)).substring(0, 24);
    }

    static boolean isConditional(RequestContext call) {
        return call.header("If-Match") != null || call.header("If-None-Match") != null || call.header("If") != null;
    }

    /** Checks the preconditions of a write. {@code version} is null if the resource does not exist. */
    static void checkWrite(RequestContext call, @Nullable String version) {
        checkMatch(call, version);
        if (version != null && anyMatch(call, "If-None-Match", true, tag -> isCurrent(tag, version))) {
            throw new Problem(
                    Problem.Kind.PRECONDITION_FAILED,
                    "the resource exists and matches If-None-Match; nothing was stored");
        }
    }

    /** Checks the preconditions of a read, and returns whether the client already has the representation with this tag. */
    static boolean isNotModified(RequestContext call, String version, String tag) {
        checkMatch(call, version);
        return anyMatch(call, "If-None-Match", true, tag::equals);
    }

    private static void checkMatch(RequestContext call, @Nullable String version) {
        if (call.header("If") != null) {
            throw Problem.invalid("the hub does not evaluate WebDAV's If header; use If-Match or If-None-Match");
        }
        if (call.header("If-Match") != null
                && (version == null || !anyMatch(call, "If-Match", false, tag -> isCurrent(tag, version)))) {
            throw new Problem(
                    Problem.Kind.PRECONDITION_FAILED, "If-Match names no current ETag of the resource; read it again");
        }
    }

    private static boolean isCurrent(String tag, String version) {
        return tag.contains("-") && tag.equals(of(version, tag.substring(1, tag.indexOf('-'))));
    }

    private static boolean anyMatch(RequestContext call, String header, boolean weakToo, Predicate<String> matches) {
        return TAG.matcher(String.join(",", call.headers(header)))
                .results()
                .filter(tag -> weakToo || tag.group(1) == null)
                .anyMatch(tag -> "*".equals(tag.group(3))
                        || matches.test('"' + requireNonNullElse(tag.group(2), tag.group(3)) + '"'));
    }
}
