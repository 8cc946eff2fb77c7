package dev.millrace.jobs.outbound;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.Platform;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletionException;

/** One request and its whole answer, which is set aside so that nothing acts on a body that ends early. */
public final class Exchange implements AutoCloseable {
    private static final Duration BETWEEN_CHECKS = Duration.ofMillis(100);

    /** Made on first use. It follows no redirect by itself, as each hop has to be checked. */
    private static final class Shared {
        static final HttpClient CLIENT = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(Duration.ofSeconds(10))
                .build();
    }

    private final HttpResponse<Void> response;
    private final Spool body;

    private Exchange(HttpResponse<Void> response, Spool body) {
        this.response = response;
        this.body = body;
    }

    /** {@code check} runs while this waits, and gives the request up by throwing. */
    static Exchange make(Platform platform, HttpRequest request, Duration patience, Runnable check) {
        Targets.checkAddresses(request.uri());
        check.run();
        Spool body = platform.spools().create();
        Limits limits = platform.settings().limits();
        var answer = Shared.CLIENT.sendAsync(
                request,
                HttpResponse.BodyHandlers.ofByteArrayConsumer(block -> block.ifPresent(bytes -> {
                    if (body.length() + bytes.length > limits.requestBytes()) {
                        throw limits.requestTooLarge();
                    }
                    body.append(bytes);
                })));
        try {
            Deadline silence = Deadline.after(patience);
            for (long received = 0; !Threads.done(answer, BETWEEN_CHECKS); ) {
                check.run();
                if (body.length() > received) {
                    received = body.length();
                    silence = Deadline.after(patience);
                } else if (silence.passed()) {
                    throw Problem.unavailable(
                            describe(request) + " timed out after " + patience.toSeconds() + " s of silence");
                }
            }
            return new Exchange(answer.join(), body);
        } catch (RuntimeException e) {
            answer.cancel(true);
            body.close();
            throw e instanceof CompletionException ? failure(request, Threads.unwrap(e)) : e;
        }
    }

    private static Problem failure(HttpRequest request, Throwable cause) {
        String why = cause instanceof java.net.ConnectException
                ? "no connection could be made"
                : Problem.quote(
                        requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName()));
        return Problem.unavailable(describe(request) + " failed: " + why);
    }

    private static String describe(HttpRequest request) {
        return request.method() + " " + Targets.shown(request.uri());
    }

    /** The method and the URL, for a message. */
    public String describe() {
        return describe(response.request());
    }

    public int status() {
        return response.statusCode();
    }

    public List<String> headers(String name) {
        return response.headers().allValues(name);
    }

    public InputStream body() {
        return body.open();
    }

    /** The first bytes of the body, as text. */
    String excerpt() {
        try (InputStream in = body.open()) {
            return new String(in.readNBytes(16_384), UTF_8).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        body.close();
    }
}
