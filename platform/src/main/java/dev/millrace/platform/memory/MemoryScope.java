package dev.millrace.platform.memory;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A place for one page of a long sequence. Loading the next page gives back what the last one {@linkplain MemoryLease#hold
 * held}, so the sequence is charged for one page and not for all. It belongs to the lease under which it was created.
 */
public final class MemoryScope {
    private final @Nullable MemoryLease lease = MemoryLease.current();

    /** The scopes that were created while this one was loading. They are released with it. */
    private final List<MemoryScope> inner = new ArrayList<>(0);

    private long bytes;

    public MemoryScope() {
        if (lease != null && lease.scope != null) {
            lease.scope.inner.add(this);
        }
    }

    /** Releases the last page, and loads the next. */
    public <T extends @Nullable Object> T replace(Supplier<T> load) {
        release();
        return extend(load);
    }

    /** Loads more, and keeps what it has. */
    @SuppressWarnings("ReferenceEquality")
    public <T extends @Nullable Object> T extend(Supplier<T> load) {
        if (lease != MemoryLease.current()) {
            throw new IllegalStateException("an iterator has outlived its lease; open it again in each step");
        } else if (lease == null) {
            return load.get();
        }
        MemoryScope outer = lease.scope;
        lease.scope = this;
        try {
            return load.get();
        } finally {
            lease.scope = outer;
        }
    }

    /** Like {@link MemoryLease#hold}, until this scope is released. */
    public void hold(long more) {
        extend(() -> {
            MemoryLease.hold(more);
            return true;
        });
    }

    /** Runs work whose data is garbage when it returns. */
    public static void temporary(Runnable work) {
        MemoryScope scope = new MemoryScope();
        try {
            scope.replace(() -> {
                work.run();
                return true;
            });
        } finally {
            scope.release();
        }
    }

    public void release() {
        inner.forEach(MemoryScope::release);
        inner.clear();
        if (lease != null) {
            lease.release(bytes);
        }
        bytes = 0;
    }

    void add(long held) {
        bytes += held;
    }
}
