package dev.millrace.platform.runtime;

import java.time.Duration;

/** How far a partition has been applied: every committed record below this offset. */
public final class AppliedOffset {
    private volatile long offset;

    public long get() {
        return offset;
    }

    public void advance(long to) {
        if (to > offset) {
            synchronized (this) {
                offset = Math.max(offset, to);
                notifyAll();
            }
        }
    }

    /** Waits until the offset reaches {@code wanted}, and returns false on timeout. */
    public boolean await(long wanted, Duration timeout) {
        if (offset >= wanted) {
            return true;
        }
        InlineAttempt.abort();
        Deadline deadline = Deadline.after(timeout);
        synchronized (this) {
            while (offset < wanted && !deadline.isExpired()) {
                try {
                    wait(deadline.remaining().toMillis() + 1);
                } catch (InterruptedException e) {
                    throw Threads.interrupted();
                }
            }
        }
        return offset >= wanted;
    }
}
