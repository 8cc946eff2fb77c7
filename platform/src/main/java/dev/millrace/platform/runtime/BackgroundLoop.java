package dev.millrace.platform.runtime;

import io.micrometer.core.instrument.Counter;
import java.time.Duration;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.LoggerFactory;

/**
 * A thread that repeats one step until it is closed. Anything that a step throws, even an {@link Error}, is logged and
 * counted, and the step is retried after a backoff. A step must therefore be safe to restart from any point.
 */
public final class BackgroundLoop implements AutoCloseable {
    private static final Duration FAILURE_BACKOFF = Duration.ofMillis(500);

    private final String name;
    private final Duration interval;
    private final Runnable step;
    private final ThrottledLog log = new ThrottledLog(LoggerFactory.getLogger(BackgroundLoop.class));
    private final Counter failures;
    private final Thread thread;
    private volatile boolean stopped;

    /** @param cleanup runs on the loop's thread after its last step */
    public BackgroundLoop(String name, Duration interval, Runnable step, Runnable cleanup) {
        this.name = name;
        this.interval = interval;
        this.step = step;
        this.failures = Threads.failureCounter(name);
        this.thread = Threads.create(name, () -> {
            while (!stopped) {
                runStep();
            }
            cleanup.run();
        });
    }

    public BackgroundLoop start() {
        thread.start();
        return this;
    }

    private void runStep() {
        Duration pause = interval;
        try {
            step.run();
        } catch (Throwable failure) {
            report(failure);
            pause = FAILURE_BACKOFF;
        }
        if (!Thread.interrupted() && !stopped) {
            LockSupport.parkNanos(pause.toNanos());
        }
    }

    private void report(Throwable failure) {
        try {
            if (!stopped) {
                failures.increment();
                log.warn("The background task " + name + " failed, and starts again", failure);
            }
        } catch (OutOfMemoryError stillFull) {
            // The loop must survive a full heap. If the failure persists, a later step reports it.
        }
    }

    /** Ends the pause between two steps early. */
    public void wake() {
        LockSupport.unpark(thread);
    }

    public boolean stopped() {
        return stopped;
    }

    /** Makes the current step the last, without waiting for it. */
    public void stop() {
        stopped = true;
        wake();
    }

    /** Stops the loop, and interrupts its step if that has not ended in time. */
    public void close(Duration timeout) {
        stop();
        if (!Threads.join(thread, timeout)) {
            thread.interrupt();
        }
    }

    @Override
    public void close() {
        close(Duration.ofSeconds(1));
    }
}
