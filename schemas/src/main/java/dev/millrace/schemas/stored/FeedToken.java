package dev.millrace.schemas.stored;

import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** A position in a dataset's change feed: for each partition of its topic, the next offset to read. */
public record FeedToken(long dataset, Slice slice, List<Long> offsets) {
    public static FeedToken start(long dataset, Slice slice, int partitions) {
        return new FeedToken(dataset, slice, Collections.nCopies(partitions, 0L));
    }

    public static FeedToken decode(String text) {
        return of(Token.decode(text, Token.Kind.CHANGES, 4, 0), text);
    }

    static FeedToken of(Token token, String text) {
        List<Long> numbers = token.numbers();
        if (numbers.get(1) >= numbers.get(2) || numbers.get(2) > Slice.MOST) {
            throw Token.malformed(text);
        }
        Slice slice = new Slice(numbers.get(1).intValue(), numbers.get(2).intValue());
        return new FeedToken(numbers.get(0), slice, numbers.subList(3, numbers.size()));
    }

    public String encode() {
        return new Token(Token.Kind.CHANGES, numbers(), List.of()).encode();
    }

    List<Long> numbers() {
        List<Long> numbers = new ArrayList<>(List.of(dataset, (long) slice.index(), (long) slice.count()));
        numbers.addAll(offsets);
        return numbers;
    }
}
