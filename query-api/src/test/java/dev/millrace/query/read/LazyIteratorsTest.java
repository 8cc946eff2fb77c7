package dev.millrace.query.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class LazyIteratorsTest {
    @Test
    void aBatchThatMapsToNothingDoesNotEndTheSequence() {
        Iterator<Integer> large = LazyIterators.expand(
                LazyIterators.batches(IntStream.range(0, 7).iterator(), 2),
                batch -> batch.stream().filter(n -> n > 4).toList());

        assertThat(large).toIterable().containsExactly(5, 6);
        assertThatThrownBy(large::next).isInstanceOf(NoSuchElementException.class);
    }

    @Test
    void flatMapOpensNoIteratorAheadOfItsCaller() {
        List<Integer> opened = new ArrayList<>();
        Iterator<Integer> items = LazyIterators.flatMap(List.of(0, 2, 3).iterator(), size -> {
            opened.add(size);
            return Collections.nCopies(size, size).iterator();
        });

        assertThat(List.of(items.next(), items.next())).containsExactly(2, 2);
        assertThat(opened).containsExactly(0, 2);
        assertThat(items).toIterable().containsExactly(3, 3, 3);
    }
}
