package dev.millrace.query.read;

import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.SubjectShard;
import java.util.Collections;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.PriorityQueue;
import java.util.function.Function;

/** Merges sequences that are sorted by id, each fetched a page at a time, into one without duplicates. */
final class MergingIterator<T> implements Iterator<T> {
    /** Fetches the page that follows an id. */
    @FunctionalInterface
    interface PageSource<T> {
        SubjectShard.ShardPage<T> after(String id);
    }

    private record SourceHead<T>(
            String id, T item, PageSource<T> source, MemoryScope held, Iterator<T> rest, boolean more) {}

    private final Function<T, String> idOf;
    private final PriorityQueue<SourceHead<T>> heads =
            new PriorityQueue<>(Comparator.comparing(SourceHead::id, ReadService.ID_ORDER));

    MergingIterator(List<PageSource<T>> sources, String after, Function<T, String> idOf) {
        this.idOf = idOf;
        sources.forEach(source -> advance(source, new MemoryScope(), after, Collections.emptyIterator(), true));
    }

    @Override
    public boolean hasNext() {
        return !heads.isEmpty();
    }

    @Override
    public T next() {
        SourceHead<T> first = heads.element();
        while (!heads.isEmpty() && heads.element().id.equals(first.id)) {
            SourceHead<T> head = heads.remove();
            advance(head.source, head.held, head.id, head.rest, head.more);
        }
        return first.item;
    }

    private void advance(PageSource<T> source, MemoryScope held, String last, Iterator<T> rest, boolean more) {
        if (rest.hasNext()) {
            T item = rest.next();
            heads.add(new SourceHead<>(idOf.apply(item), item, source, held, rest, more));
        } else if (more) {
            SubjectShard.ShardPage<T> page = held.replace(() -> source.after(last));
            advance(source, held, last, page.items().iterator(), page.more());
        } else {
            held.release();
        }
    }
}
