package dev.millrace.web.http;

import dev.millrace.schemas.json.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.ServerResponse;

/** A handler's answer: a status, headers, and bytes or a {@link StreamedBody}; or a future of another reply. */
public final class Reply {
    public static final String JSON = "application/json";
    public static final String JSON_LD = "application/ld+json";

    private static final byte[] NOTHING = {};

    final List<Map.Entry<String, String>> headers = new ArrayList<>(4);
    final byte[] bytes;
    final @Nullable StreamedBody body;
    final @Nullable CompletableFuture<Reply> later;
    StreamedBody.@Nullable ChunkWriter writer;

    @Nullable
    UnaryOperator<StreamedBody> encoding;

    int status = 200;

    private Reply(byte[] bytes, @Nullable StreamedBody body, @Nullable CompletableFuture<Reply> later) {
        this.bytes = bytes;
        this.body = body;
        this.later = later;
    }

    public static Reply empty(int status) {
        return new Reply(NOTHING, null, null).status(status);
    }

    public static Reply bytes(String contentType, byte[] bytes) {
        return new Reply(bytes, null, null).header("Content-Type", contentType);
    }

    /** Anything that {@link Json#of} converts. */
    public static Reply json(Object value) {
        return bytes(JSON, Json.of(value).bytes());
    }

    public static Reply stream(String contentType, StreamedBody body) {
        return new Reply(NOTHING, body, null).header("Content-Type", contentType);
    }

    /** A body of any size. Its first step runs when the handler has returned. */
    public static Reply written(String contentType, StreamedBody.ChunkWriter writer) {
        return written(contentType, NOTHING, writer);
    }

    /** The same, after some bytes that are already made. */
    public static Reply written(String contentType, byte[] start, StreamedBody.ChunkWriter writer) {
        Reply reply = bytes(contentType, start);
        reply.writer = writer;
        return reply;
    }

    /** Passes the body of a {@link #written} reply through an encoding, such as gzip. */
    public Reply encodedWith(@Nullable UnaryOperator<StreamedBody> encoding) {
        this.encoding = encoding;
        return this;
    }

    /** Holds the request without a thread. The future is cancelled if the client leaves. */
    public static Reply later(CompletableFuture<Reply> reply) {
        return new Reply(NOTHING, null, reply);
    }

    public Reply status(int status) {
        this.status = status;
        return this;
    }

    /** The body, unless it is streamed. */
    public byte[] content() {
        return bytes;
    }

    public int status() {
        return status;
    }

    public boolean isEventStream() {
        return body != null
                && headers.stream()
                        .anyMatch(header -> header.getKey().equalsIgnoreCase("Content-Type")
                                && header.getValue().startsWith("text/event-stream"));
    }

    /** The body, if it is streamed. */
    public @Nullable StreamedBody body() {
        return body;
    }

    /** The reply that this one stands for, if it was made by {@link #later}. */
    public @Nullable CompletableFuture<Reply> deferred() {
        return later;
    }

    public ServerResponse toServerResponse() {
        return new ReplyResponse(this);
    }

    /** The same reply with another body. */
    public Reply withBody(StreamedBody other) {
        Reply reply = new Reply(NOTHING, other, null).status(status);
        reply.headers.addAll(headers);
        return reply;
    }

    Reply withBytes(byte[] other) {
        Reply reply = new Reply(other, null, null).status(status);
        reply.headers.addAll(headers);
        return reply;
    }

    /** Adds a header; a null value adds none. */
    public Reply header(String name, @Nullable String value) {
        if (value != null) {
            headers.add(Map.entry(name, value));
        }
        return this;
    }
}
