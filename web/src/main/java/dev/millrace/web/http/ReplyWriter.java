package dev.millrace.web.http;

import dev.millrace.platform.runtime.Threads;
import io.netty.buffer.Unpooled;
import io.netty.channel.Channel;
import io.netty.handler.codec.http.DefaultHttpContent;
import java.io.IOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.netty.http.server.HttpServerResponse;

/**
 * Writes a {@link Reply}. A {@link StreamedBody} goes to the channel one chunk at a time, because handing Reactor Netty a
 * publisher would let it buffer 128 chunks for a client that has stopped reading.
 */
public final class ReplyWriter {
    private static final Logger LOG = LoggerFactory.getLogger(ReplyWriter.class);

    private final StreamedBody body;
    private final Channel channel;
    private final MonoSink<Void> done;

    private ReplyWriter(StreamedBody body, Channel channel, MonoSink<Void> done) {
        this.body = body;
        this.channel = channel;
        this.done = done;
    }

    public static Mono<Void> send(Reply reply, ServerWebExchange exchange) {
        return send(reply, RequestState.of(exchange).request(), exchange.getResponse());
    }

    public static Mono<Void> send(Reply reply, ServerHttpRequest request, ServerHttpResponse response) {
        response.setRawStatusCode(reply.status);
        HttpHeaders headers = response.getHeaders();
        reply.headers.forEach(header -> headers.add(header.getKey(), header.getValue()));
        headers.set("X-Content-Type-Options", "nosniff");
        if (reply.status == 408 || reply.status == 413) {
            headers.set("Connection", "close");
        }
        StreamedBody body = reply.body;
        if (body == null) {
            if (reply.status == 204 || reply.status == 304) {
                return response.setComplete();
            }
            headers.setContentLength(reply.bytes.length);
            return response.writeWith(Mono.just(response.bufferFactory().wrap(reply.bytes)))
                    .onErrorComplete(failure -> failure instanceof IllegalStateException && answeredByNetty(response));
        }
        HttpServerResponse netty = ServerHttpResponseDecorator.getNativeResponse(response);
        Mono<Void> chunks = request.getMethod().equals(HttpMethod.HEAD)
                ? Mono.empty()
                : Mono.create(done -> netty.withConnection(
                        connection -> new ReplyWriter(body, connection.channel(), done).writeNext()));
        return response.setComplete()
                .then(Mono.defer(() -> netty.sendHeaders().then()))
                .then(chunks)
                .onErrorComplete(failure ->
                        failure instanceof IOException || failure instanceof reactor.netty.channel.AbortedException)
                .doFinally(signal -> body.close());
    }

    /** Netty answers a body with broken chunk framing itself. */
    private static boolean answeredByNetty(ServerHttpResponse response) {
        return ServerHttpResponseDecorator.<HttpServerResponse>getNativeResponse(response)
                .hasSentHeaders();
    }

    private void writeNext() {
        try {
            body.next().whenComplete((chunk, failure) -> {
                if (failure != null) {
                    fail(failure);
                } else if (chunk.isEmpty()) {
                    done.success();
                } else {
                    write(chunk.get());
                }
            });
        } catch (RuntimeException e) {
            fail(e);
        }
    }

    private void write(byte[] chunk) {
        channel.writeAndFlush(new DefaultHttpContent(Unpooled.wrappedBuffer(chunk)))
                .addListener(written -> {
                    if (written.isSuccess()) {
                        // As a task of its own, so that one fast client does not keep the thread from the others.
                        channel.eventLoop().execute(this::writeNext);
                    } else {
                        abort();
                    }
                });
    }

    private void fail(Throwable failure) {
        if (ProblemDocuments.asProblem(Threads.unwrap(failure)) == null) {
            LOG.error("A response failed after it had begun", failure);
        }
        abort();
    }

    private void abort() {
        channel.close().addListener(closed -> done.success());
    }
}
