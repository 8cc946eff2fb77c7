package dev.millrace.client;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a feed page by page, with at-least-once delivery. A page's token is saved only after its handler has returned,
 * so after a crash or an exception the page is delivered again. One thread runs it; any thread may close it.
 */
public final class FeedSubscriber implements AutoCloseable {
    private static final Duration LONG_POLL_WAIT = Duration.ofSeconds(25);

    private final MillraceClient hub;
    private final String path;
    private final TokenStore tokens;
    private final AtomicBoolean closed = new AtomicBoolean();
    private Consumer<HubException> onRetry = failure -> {};
    private @Nullable String name;
    private @Nullable String start;
    private int pageSize = 1_000;

    /** The thread that is waiting for the hub, and so may be interrupted. A handler never is. */
    private @Nullable Thread waiting;

    FeedSubscriber(MillraceClient hub, String path, TokenStore tokens) {
        this.hub = hub;
        this.path = path;
        this.tokens = tokens;
    }

    /** Makes the hub report this subscriber's lag under a name. */
    public FeedSubscriber named(String subscriber) {
        name = subscriber;
        return this;
    }

    /** If there is no saved token, starts at the end of the feed. */
    public FeedSubscriber startNow() {
        start = "now";
        return this;
    }

    /** If there is no saved token, starts at this time. */
    public FeedSubscriber startAt(Instant time) {
        start = time.toString();
        return this;
    }

    /** The maximum number of changes in a page; 1,000 by default. */
    public FeedSubscriber pageSize(int changes) {
        if (changes < 1) {
            throw new IllegalArgumentException("a page holds at least one change");
        }
        pageSize = changes;
        return this;
    }

    /** Sets a listener for each failure that {@link #follow} retries. */
    public FeedSubscriber onRetry(Consumer<HubException> listener) {
        onRetry = listener;
        return this;
    }

    /** Handles the existing changes, and returns at the end of the feed. It throws if the hub is unavailable. */
    public void catchUp(Consumer<FeedPage> handler) {
        run(handler, false);
    }

    /**
     * Handles changes as they arrive, until it is closed. It reconnects after a restart of the hub, and waits for a
     * deleted dataset to be created again. It throws what the handler throws, and errors that a retry cannot fix.
     */
    public void follow(Consumer<FeedPage> handler) {
        run(handler, true);
    }

    private void run(Consumer<FeedPage> handler, boolean follow) {
        String token = tokens.load();
        boolean connectedBefore = false;
        int failures = 0;
        while (true) {
            FeedPage page;
            try {
                page = next(token, follow && connectedBefore, failures);
            } catch (HubException failure) {
                if (!follow || !(failure.temporary() || (failure.status() == 404 && connectedBefore))) {
                    throw failure;
                }
                failures++;
                onRetry.accept(failure);
                continue;
            }
            if (page == null) {
                return;
            }
            connectedBefore = true;
            failures = 0;
            if (page.reset() || !page.changes().isEmpty()) {
                handler.accept(page);
            }
            if (!page.token().equals(token)) {
                token = page.token();
                tokens.save(token);
            }
            if (!follow && page.changes().isEmpty()) {
                return;
            }
        }
    }

    /** The next page, or null once closed. */
    private @Nullable FeedPage next(@Nullable String token, boolean wait, int failures) {
        synchronized (this) {
            if (closed.get()) {
                return null;
            }
            waiting = Thread.currentThread();
        }
        try {
            if (failures > 0) {
                hub.transport().backOff(failures);
            }
            return fetch(token, wait);
        } catch (CancellationException e) {
            if (closed.get()) {
                return null;
            }
            throw e;
        } finally {
            synchronized (this) {
                waiting = null;
                if (closed.get()) {
                    Thread.interrupted();
                }
            }
        }
    }

    private FeedPage fetch(@Nullable String token, boolean wait) {
        HubResponse response = hub.request("GET", path)
                .parameter("exact", true)
                .parameter("since", token)
                .parameter("start", token == null ? start : null)
                .parameter("limit", pageSize)
                .parameter("wait", wait ? LONG_POLL_WAIT.toSeconds() : null)
                .parameter("subscriber", name)
                .timeout(LONG_POLL_WAIT.multipliedBy(2))
                .send();
        List<StoredEntity> changes = new ArrayList<>();
        String next = response.entities(changes::add);
        if (next == null) {
            throw new HubException(response.status(), "the feed's page has no continuation", null);
        }
        return new FeedPage(List.copyOf(changes), "true".equals(response.header("universal-data-api-fullsync")), next);
    }

    /** Stops the subscriber: at once if it is waiting, or else when its handler has returned and the token is saved. */
    @Override
    public synchronized void close() {
        if (!closed.getAndSet(true) && waiting != null) {
            waiting.interrupt();
        }
    }
}
