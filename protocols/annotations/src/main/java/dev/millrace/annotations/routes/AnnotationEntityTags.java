package dev.millrace.annotations.routes;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Weak entity tags: one tag covers every format. Unlike in LDP, {@code If-Match} accepts a tag bare, quoted or weak. */
final class AnnotationEntityTags {
    private AnnotationEntityTags() {}

    static String header(String tag) {
        return "W/\"" + tag + "\"";
    }

    /** Refuses the request if it has an {@code If-Match} header and none of its tags is current. */
    static void checkIfMatch(RequestContext call, Predicate<String> current) {
        if (!call.headers("If-Match").isEmpty() && !matches(call, "If-Match", current)) {
            throw new Problem(
                    Problem.Kind.PRECONDITION_FAILED, "If-Match does not name the current version; nothing was stored");
        }
    }

    /** The reply with its entity tag, or 304 if this is a read and the caller already has that tag. */
    static Reply conditionalReply(RequestContext call, String tag, Supplier<Reply> reply) {
        boolean reads = call.method().equals("GET") || call.method().equals("HEAD");
        return (reads && matches(call, "If-None-Match", tag::equals) ? Reply.empty(304) : reply.get())
                .header("ETag", header(tag));
    }

    private static boolean matches(RequestContext call, String header, Predicate<String> current) {
        return call.headers(header).stream()
                .flatMap(tags -> Stream.of(tags.split(",")))
                .map(tag -> tag.strip().replaceFirst("^W/", "").replace("\"", ""))
                .anyMatch(tag -> tag.equals("*") || current.test(tag));
    }
}
