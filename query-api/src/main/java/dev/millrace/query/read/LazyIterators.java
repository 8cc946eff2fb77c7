package dev.millrace.query.read;

import dev.millrace.platform.memory.MemoryScope;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Iterators that fetch only when asked. A {@code Stream} cannot replace them, because its iterator buffers a whole
 * {@code flatMap} result.
 */
public final class LazyIterators {
    private LazyIterators() {}

    /** The items of the lists that {@code next} returns, until it returns null. Only the current list stays charged. */
    public static <T> Iterator<T> fromPages(Supplier<@Nullable List<T>> next) {
        return new Iterator<>() {
            private Iterator<T> current = Collections.emptyIterator();
            private final MemoryScope page = new MemoryScope();
            private boolean ended;

            @Override
            public boolean hasNext() {
                while (!ended && !current.hasNext()) {
                    current = Collections.emptyIterator();
                    List<T> items = page.replace(next);
                    ended = items == null;
                    current = items == null ? current : items.iterator();
                }
                return current.hasNext();
            }

            @Override
            public T next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                return current.next();
            }
        };
    }

    /** The items of the iterators that {@code open} returns. Each is opened when the previous one has ended. */
    public static <T, R> Iterator<R> flatMap(Iterator<T> items, Function<T, Iterator<R>> open) {
        return new Iterator<>() {
            private Iterator<R> current = Collections.emptyIterator();
            private final MemoryScope opened = new MemoryScope();

            @Override
            public boolean hasNext() {
                while (!current.hasNext() && items.hasNext()) {
                    T item = items.next();
                    current = opened.replace(() -> open.apply(item));
                }
                return current.hasNext();
            }

            @Override
            public R next() {
                if (!hasNext()) {
                    throw new NoSuchElementException();
                }
                return current.next();
            }
        };
    }

    /** Maps each item to any number of others, when they are asked for. */
    public static <T, R> Iterator<R> expand(Iterator<T> items, Function<T, List<R>> convert) {
        return fromPages(() -> items.hasNext() ? convert.apply(items.next()) : null);
    }

    /** Groups small items, such as ids, in lists of at most {@code size}. */
    public static <T> Iterator<List<T>> batches(Iterator<T> items, int size) {
        return fromPages(() -> {
            List<T> batch = new ArrayList<>();
            while (batch.size() < size && items.hasNext()) {
                batch.add(items.next());
            }
            return batch.isEmpty() ? null : List.of(batch);
        });
    }
}
