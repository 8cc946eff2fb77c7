package dev.millrace.client;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.http.HttpResponse;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A successful response whose body is still arriving. */
public final class HubResponse implements AutoCloseable {
    private final HttpResponse<InputStream> response;

    HubResponse(HttpResponse<InputStream> response) {
        this.response = response;
    }

    public int status() {
        return response.statusCode();
    }

    public @Nullable String header(String name) {
        return response.headers().firstValue(name).orElse(null);
    }

    /** The body. If the connection breaks, reading throws instead of ending early. */
    public InputStream body() {
        return response.body();
    }

    /** Reads the whole body as one JSON value, and closes it. */
    public Json json() {
        return reading(() -> JsonInput.parse(body(), Limits.NONE));
    }

    /** Streams the entities of a page, closes the body, and returns the continuation token, if any. */
    @Nullable
    String entities(Consumer<StoredEntity> action) {
        try (JsonInput input = reading(() -> new JsonInput(body(), Limits.NONE))) {
            if (!reading(input::next) || !input.atArray()) {
                throw unexpectedBody("it is not an array", null);
            }
            String token = null;
            while (reading(input::next)) {
                Json.Obj object = reading(() -> input.value().asObject("entity"));
                String id = reading(() -> object.requiredText("id"));
                if (id.equals("@continuation")) {
                    token = reading(() -> object.text("token"));
                } else if (!id.equals("@context")) {
                    action.accept(reading(() -> StoredEntity.read(object)));
                }
            }
            // The connection is reused only if the body is read to its end.
            reading(input::next);
            return token;
        } finally {
            close();
        }
    }

    private <T> T reading(Supplier<T> read) {
        try {
            return read.get();
        } catch (UncheckedIOException e) {
            close();
            throw new HubException(
                    0,
                    "the answer of " + location() + " was cut short: "
                            + requireNonNull(e.getCause()).getMessage(),
                    e);
        } catch (Problem e) {
            close();
            throw unexpectedBody(e.getMessage(), e);
        }
    }

    private HubException unexpectedBody(String reason, @Nullable Problem cause) {
        return new HubException(
                status(), "the answer of " + location() + " is not that of a Millrace hub: " + reason, cause);
    }

    private String location() {
        return response.uri().getRawAuthority() + response.uri().getRawPath();
    }

    @Override
    public void close() {
        try {
            response.body().close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
