package dev.millrace.platform.runtime;

import java.time.Duration;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Lets a slow shutdown overlap those that follow it, as Spring closes one bean at a time. This bean is created before the
 * services and so closed after them, and then waits for what is still running.
 */
public final class BackgroundShutdown implements AutoCloseable {
    private static final Duration TIMEOUT = Duration.ofSeconds(5);

    private final List<Thread> threads = new CopyOnWriteArrayList<>();

    public void run(String threadName, Runnable shutdown) {
        threads.add(Threads.start(threadName, shutdown));
    }

    @Override
    public void close() {
        Deadline deadline = Deadline.after(TIMEOUT);
        threads.forEach(thread -> Threads.join(thread, deadline.remaining()));
    }
}
