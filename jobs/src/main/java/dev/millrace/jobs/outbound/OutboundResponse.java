package dev.millrace.jobs.outbound;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.jobs.stage.EntityConsumer;
import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.MeteredInput;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Dialect;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Another server's response, received in full. Closing it frees the spooled body. */
public final class OutboundResponse implements AutoCloseable {
    private static final int MAX_EXCERPT_BYTES = 16_384;

    private final HttpResponse<Void> response;
    private final Spool body;
    private final Limits limits;

    OutboundResponse(HttpResponse<Void> response, Spool body, Limits limits) {
        this.response = response;
        this.body = body;
        this.limits = limits;
    }

    static String describe(HttpRequest request) {
        return request.method() + " " + OutboundUrls.withoutQuery(request.uri());
    }

    /** The request's method and URL, for a message. */
    public String describe() {
        return describe(response.request());
    }

    public int status() {
        return response.statusCode();
    }

    public List<String> headers(String name) {
        return response.headers().allValues(name);
    }

    /** The caller closes the stream. */
    public InputStream body() {
        return body.open();
    }

    /** Parses the body as an array of entities, whose bare names are in the store's default namespace. */
    public EntityArrayCodec.ArraySummary readEntities(Dialect dialect, Store store, EntityConsumer entities) {
        return EntityArrayCodec.read(
                this::body, "the answer to " + describe(), peer() != null ? null : dialect, store, limits, entities);
    }

    /** Null unless the server is a Millrace hub that has recognised the job. */
    public @Nullable PeerHeader peer() {
        return PeerHeader.parse(response.headers().firstValue(PeerHeader.NAME).orElse(null));
    }

    public Json readJson() {
        return MeteredInput.document(body(), limits);
    }

    /** The first bytes of the body, as text. */
    String excerpt() {
        try (InputStream in = body.open()) {
            return new String(in.readNBytes(MAX_EXCERPT_BYTES), UTF_8).strip();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        body.close();
    }
}
