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
 * Reads a feed page by page. A page's token is saved only after its handler has returned, so after a crash or an exception
 * the page comes again, and no change is ever missed. One thread runs it; any may close it.
 */
public final class FeedSubscriber implements AutoCloseable {
    private static final Duration WAIT = Duration.ofSeconds(25);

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

    /** Has the hub show this subscriber's lag under a name. */
    public FeedSubscriber named(String subscriber) {
        name = subscriber;
        return this;
    }

    /** With no saved token, skips all that has happened so far. */
    public FeedSubscriber startNow() {
        start = "now";
        return this;
    }

    /** With no saved token, skips what happened before that time. */
    public FeedSubscriber startAt(Instant time) {
        start = time.toString();
        return this;
    }

    /** The most changes in a page; 1,000 by default. */
    public FeedSubscriber pageSize(int changes) {
        if (changes < 1) {
            throw new IllegalArgumentException("a page holds at least one change");
        }
        pageSize = changes;
        return this;
    }

    /** Hears of each failure after which {@link #follow} tries again. */
    public FeedSubscriber onRetry(Consumer<HubException> listener) {
        onRetry = listener;
        return this;
    }

    /** Handles what is there, and returns at the end of the feed. It throws if the hub is away. */
    public void catchUp(Consumer<FeedPage> handler) {
        run(handler, false);
    }

    /**
     * Handles changes as they come, until it is closed. It outlasts restarts of the hub, and waits for a deleted dataset to
     * return. It throws what the handler throws, and refusals that waiting would not mend.
     */
    public void follow(Consumer<FeedPage> handler) {
        run(handler, true);
    }

    private void run(Consumer<FeedPage> handler, boolean follow) {
        String token = tokens.load();
        boolean answered = false;
        int failures = 0;
        while (true) {
            FeedPage page;
            try {
                page = next(token, follow && answered, failures);
            } catch (HubException failure) {
                if (!follow || !(failure.temporary() || (failure.status() == 404 && answered))) {
                    throw failure;
                }
                failures++;
                onRetry.accept(failure);
                continue;
            }
            if (page == null) {
                return;
            }
            answered = true;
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
                Transport.pause(failures);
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
                .parameter("wait", wait ? WAIT.toSeconds() : null)
                .parameter("subscriber", name)
                .timeout(WAIT.multipliedBy(2))
                .send();
        List<StoredEntity> changes = new ArrayList<>();
        String next = response.entities(changes::add);
        if (next == null) {
            throw new HubException(response.status(), "the feed's page has no continuation", null);
        }
        return new FeedPage(List.copyOf(changes), "true".equals(response.header("universal-data-api-fullsync")), next);
    }

    /** Makes the run return: at once if it is waiting, or else when its handler has returned and the token is saved. */
    @Override
    public synchronized void close() {
        if (!closed.getAndSet(true) && waiting != null) {
            waiting.interrupt();
        }
    }
}
