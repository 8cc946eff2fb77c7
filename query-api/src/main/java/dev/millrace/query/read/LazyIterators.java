package dev.millrace.query.read;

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

    /** The items of the lists that {@code next} returns, until it returns null. */
    public static <T> Iterator<T> fromPages(Supplier<@Nullable List<T>> next) {
        return new Iterator<>() {
            private Iterator<T> current = Collections.emptyIterator();
            private boolean ended;

            @Override
            public boolean hasNext() {
                while (!ended && !current.hasNext()) {
                    List<T> items = next.get();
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

            @Override
            public boolean hasNext() {
                while (!current.hasNext() && items.hasNext()) {
                    current = open.apply(items.next());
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

    /** Maps the items in batches of at most {@code size}. */
    public static <T, R> Iterator<R> mapInBatches(Iterator<T> items, int size, Function<List<T>, List<R>> convert) {
        return fromPages(() -> {
            List<T> batch = new ArrayList<>();
            while (batch.size() < size && items.hasNext()) {
                batch.add(items.next());
            }
            return batch.isEmpty() ? null : convert.apply(batch);
        });
    }
}
