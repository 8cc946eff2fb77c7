package dev.millrace.client;

import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A response body as a stream. Unlike the JDK's own, it has a read timeout and can be interrupted. */
final class ResponseBodyStream extends InputStream implements HttpResponse.BodySubscriber<InputStream> {
    private record BodyEvent(
            List<ByteBuffer> buffers,
            boolean last,
            @Nullable Throwable failure) {}

    private final BlockingQueue<BodyEvent> events = new LinkedBlockingQueue<>();
    private final CompletableFuture<Flow.Subscription> subscription = new CompletableFuture<>();
    private final Duration timeout;
    private Iterator<ByteBuffer> buffers = Collections.emptyIterator();
    private ByteBuffer current = ByteBuffer.allocate(0);
    private boolean ended;

    ResponseBodyStream(Duration timeout) {
        this.timeout = timeout;
    }

    @Override
    public CompletionStage<InputStream> getBody() {
        return CompletableFuture.completedFuture(this);
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        subscription.complete(given);
        given.request(4);
    }

    @Override
    public void onNext(List<ByteBuffer> item) {
        events.add(new BodyEvent(item, false, null));
    }

    @Override
    public void onError(Throwable failure) {
        events.add(new BodyEvent(List.of(), true, failure));
    }

    @Override
    public void onComplete() {
        events.add(new BodyEvent(List.of(), true, null));
    }

    @Override
    public int read() throws IOException {
        return fill() ? current.get() & 0xFF : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (length == 0) {
            return 0;
        } else if (!fill()) {
            return -1;
        }
        int count = Math.min(length, current.remaining());
        current.get(into, offset, count);
        return count;
    }

    private boolean fill() throws IOException {
        while (!current.hasRemaining() && !ended) {
            if (buffers.hasNext()) {
                current = buffers.next();
                continue;
            }
            BodyEvent event = await();
            if (event.failure() != null) {
                events.add(event);
                throw new IOException("the connection broke before the end of the answer", event.failure());
            }
            ended = event.last();
            buffers = event.buffers().iterator();
            if (!ended) {
                subscription.join().request(1);
            }
        }
        return current.hasRemaining();
    }

    private BodyEvent await() throws IOException {
        try {
            BodyEvent event = events.poll(timeout.toMillis(), TimeUnit.MILLISECONDS);
            if (event == null) {
                throw new HttpTimeoutException("the hub sent nothing for " + timeout.toSeconds() + " s");
            }
            return event;
        } catch (InterruptedException e) {
            throw HubTransport.interrupted();
        }
    }

    @Override
    public void close() {
        if (!ended) {
            subscription.thenAccept(Flow.Subscription::cancel);
        }
    }
}
