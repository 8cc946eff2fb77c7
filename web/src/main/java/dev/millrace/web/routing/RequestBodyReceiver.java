package dev.millrace.web.routing;

import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import io.netty.util.HashedWheelTimer;
import io.netty.util.Timer;
import java.util.concurrent.TimeUnit;
import java.util.function.LongConsumer;
import java.util.function.Supplier;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.server.reactive.ServerHttpRequest;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

/** Reads a request's body into a spool, and holds no thread while the client sends it. */
final class RequestBodyReceiver {
    private static final int IDLE_TIMEOUT_SECONDS = 20;

    /** A timer wheel adds and cancels a timeout without waking a thread, and nearly all are cancelled at once. */
    private static final Timer WHEEL =
            new HashedWheelTimer(Threads.threadFactory("silence"), 250, TimeUnit.MILLISECONDS);

    private static final Mono<Boolean> IDLE_TIMEOUT = Mono.create(sink ->
            sink.onCancel(WHEEL.newTimeout(due -> sink.success(true), IDLE_TIMEOUT_SECONDS, TimeUnit.SECONDS)::cancel));
    private static final Flux<byte[]> STALLED = Flux.error(() -> new Problem(
            Problem.Kind.STALLED, "the body stopped arriving for " + IDLE_TIMEOUT_SECONDS + " s; nothing was stored"));

    private RequestBodyReceiver() {}

    static Mono<Spool> receive(
            ServerHttpRequest request,
            SpoolFactory spools,
            long maxBytes,
            Supplier<Problem> tooLarge,
            LongConsumer onBytes) {
        long declared = request.getHeaders().getContentLength();
        if (declared > maxBytes) {
            throw tooLarge.get();
        }
        String encoding = request.getHeaders().getFirst("Content-Encoding");
        if (encoding != null && !encoding.matches("(?i)(x-)?gzip|identity|utf-8|")) {
            throw new Problem(
                    Problem.Kind.UNSUPPORTED_MEDIA,
                    "a body may be gzipped, but not encoded as " + Problem.quote(encoding));
        }
        Spool spool = spools.create();
        if (declared <= 0 && !request.getHeaders().containsHeader("Transfer-Encoding")) {
            return Mono.just(spool);
        }
        return request.getBody()
                .map(RequestBodyReceiver::copyAndRelease)
                .doOnNext(block -> onBytes.accept(block.length))
                .timeout(IDLE_TIMEOUT, block -> IDLE_TIMEOUT, STALLED)
                .concatMap(
                        block -> spool.length() + block.length > maxBytes ? Mono.error(tooLarge) : append(block, spool),
                        4)
                .onErrorMap(
                        failure -> !(failure instanceof Problem),
                        failure -> Problem.invalid("the body broke off; nothing was stored"))
                .doOnError(failure -> spool.close())
                .doOnCancel(spool::close)
                .then(Mono.just(spool));
    }

    private static byte[] copyAndRelease(DataBuffer buffer) {
        byte[] bytes = new byte[buffer.readableByteCount()];
        DataBufferUtils.release(buffer.read(bytes));
        return bytes;
    }

    private static Mono<Object> append(byte[] block, Spool spool) {
        return spool.offer(block)
                ? Mono.empty()
                : Mono.fromRunnable(() -> spool.append(block)).subscribeOn(Schedulers.boundedElastic());
    }
}
