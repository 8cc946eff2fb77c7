package dev.millrace.query.read;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Lazy sequences. Streams would not do: their iterators run ahead through a flat map. */
public final class Steps {
    private Steps() {}

    /** The items of the lists that {@code next} gives, until it gives null. */
    public static <T> Iterator<T> from(Supplier<@Nullable List<T>> next) {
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

    /** Takes {@code size} items at a time, and gives what {@code convert} makes of them. */
    public static <T, R> Iterator<R> convert(Iterator<T> items, int size, Function<List<T>, List<R>> convert) {
        return from(() -> {
            List<T> some = new ArrayList<>();
            while (some.size() < size && items.hasNext()) {
                some.add(items.next());
            }
            return some.isEmpty() ? null : convert.apply(some);
        });
    }
}
