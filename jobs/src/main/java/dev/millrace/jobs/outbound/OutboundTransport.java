package dev.millrace.jobs.outbound;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.net.ConnectException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.CompletionException;

/** Sends one HTTP request, and spools the whole response so that nothing acts on a truncated body. */
public final class OutboundTransport {
    /** The detail of a {@link Problem} that says that the connection broke after it had been made. */
    static final String BROKEN_DETAIL = "broken";

    private static final Duration CANCELLATION_CHECK_INTERVAL = Duration.ofMillis(100);

    /** Created on first use. It follows no redirects, as the address of each hop has to be checked. */
    private static final class HttpClientHolder {
        static final HttpClient CLIENT = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(Duration.ofSeconds(10))
                .build();
    }

    private final SpoolFactory spools;
    private final Limits limits;

    public OutboundTransport(SpoolFactory spools, Limits limits) {
        this.spools = spools;
        this.limits = limits;
    }

    /** {@code cancellationCheck} runs while this waits, and cancels the request by throwing. */
    OutboundResponse send(HttpRequest request, Duration idleTimeout, Runnable cancellationCheck) {
        OutboundUrls.checkAddresses(request.uri());
        cancellationCheck.run();
        Spool body = spools.create();
        var response = HttpClientHolder.CLIENT.sendAsync(
                request,
                HttpResponse.BodyHandlers.ofByteArrayConsumer(block -> block.ifPresent(bytes -> {
                    if (body.length() + bytes.length > limits.requestBytes()) {
                        throw limits.requestTooLarge();
                    }
                    body.append(bytes);
                })));
        try {
            Deadline idle = Deadline.after(idleTimeout);
            for (long received = 0; !Threads.awaitDone(response, CANCELLATION_CHECK_INTERVAL); ) {
                cancellationCheck.run();
                if (body.length() > received) {
                    received = body.length();
                    idle = Deadline.after(idleTimeout);
                } else if (idle.isExpired()) {
                    throw Problem.unavailable(OutboundResponse.describe(request) + " timed out after "
                            + idleTimeout.toSeconds() + " s of silence");
                }
            }
            return new OutboundResponse(response.join(), body, limits);
        } catch (RuntimeException e) {
            response.cancel(true);
            body.close();
            throw e instanceof CompletionException ? failure(request, Threads.unwrap(e)) : e;
        }
    }

    private static Problem failure(HttpRequest request, Throwable cause) {
        String reason = cause instanceof ConnectException
                ? "no connection could be made"
                : Problem.quote(
                        requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName()));
        boolean connected = !(cause instanceof ConnectException || cause instanceof HttpTimeoutException);
        return new Problem(
                Problem.Kind.UNAVAILABLE,
                OutboundResponse.describe(request) + " failed: " + reason,
                Threads.findCause(cause, Problem.class) != null
                        ? Map.of(OutboundClient.STATUS_DETAIL, 413)
                        : connected ? Map.of(BROKEN_DETAIL, true) : Map.of());
    }
}
