package dev.millrace.web.http;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.UncheckedIOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.RejectedExecutionException;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpStatus;

/** The one mapping from failures to HTTP. */
public final class ProblemDocuments {
    private static final Logger LOG = LoggerFactory.getLogger(ProblemDocuments.class);

    private ProblemDocuments() {}

    public static int status(Problem.Kind kind) {
        return switch (kind) {
            case INVALID -> 400;
            case UNAUTHENTICATED -> 401;
            case FORBIDDEN -> 403;
            case NOT_FOUND -> 404;
            case NOT_ACCEPTABLE -> 406;
            case STALLED -> 408;
            case CONFLICT -> 409;
            case GONE -> 410;
            case PRECONDITION_FAILED -> 412;
            case TOO_LARGE -> 413;
            case UNSUPPORTED_MEDIA -> 415;
            case PRECONDITION_REQUIRED -> 428;
            case OVERLOADED -> 429;
            case UNAVAILABLE -> 503;
        };
    }

    /** A problem document of RFC 9457, with the {@code message} that clients of the Universal Data API print. */
    public static Reply document(int status, String message, Map<String, Object> details) {
        Map<String, Object> members = new LinkedHashMap<>();
        members.put("type", "about:blank");
        members.put("title", HttpStatus.valueOf(status).getReasonPhrase());
        members.put("status", status);
        members.put("detail", message);
        members.put("message", message);
        new TreeMap<>(details).forEach(members::putIfAbsent);
        return Reply.bytes("application/problem+json", Json.of(members).bytes()).status(status);
    }

    /** The failure as the caller should see it, or null for a bug in the hub. */
    static @Nullable Problem asProblem(Throwable failure) {
        if (failure instanceof Problem problem) {
            return problem;
        } else if (failure instanceof RejectedExecutionException) {
            return new Problem(Problem.Kind.OVERLOADED, "this node has too many requests in hand; nothing was stored");
        } else if (failure instanceof UnknownTopicOrPartitionException) {
            return Problem.unavailable(String.valueOf(failure.getMessage()));
        } else if (failure instanceof KafkaException || failure instanceof UncheckedIOException) {
            LOG.warn("A request failed: {}", failure.toString());
            return Problem.unavailable("Kafka or this node's disk failed; the hub's log has the cause");
        }
        return null;
    }
}
