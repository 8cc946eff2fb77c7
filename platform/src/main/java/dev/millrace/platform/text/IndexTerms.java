package dev.millrace.platform.text;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The terms under which a text is indexed, one at a time and with repeats. They cover each way of typing a word, so a
 * {@link SearchTerms search} needs no positions. Raise the cache layout number with any change to them, or to ICU.
 */
public final class IndexTerms {
    /** Hawaiʻi's is found by hawaii, which joins two of its three parts. */
    private static final int MAX_JOINED_PARTS = 3;

    private final TextRunScanner runs;
    private final Deque<String> ready = new ArrayDeque<>();
    private int words;

    public IndexTerms(String text) {
        runs = new TextRunScanner(text);
    }

    /** Null at the end. */
    public @Nullable String next() {
        while (ready.isEmpty()) {
            TextRun run = runs.next();
            if (run == null) {
                return null;
            }
            switch (run.kind()) {
                case SPACED -> spaced(run);
                case EMOJI -> {
                    words++;
                    add(run.joined());
                }
                default -> unspaced(new UnspacedText(run));
            }
        }
        return ready.remove();
    }

    /** The length of the text that has been read, for ranking. */
    public int words() {
        return words;
    }

    private void spaced(TextRun run) {
        List<String> parts = run.parts();
        words += parts.size();
        for (int from = 0; from < parts.size(); from++) {
            String part = parts.get(from);
            word(part);
            if (part.indexOf('.') >= 0 || part.indexOf(',') >= 0) {
                Stream.of(part.split("[.,]")).forEach(this::word);
            }
            for (int to = from + 2; to <= Math.min(parts.size(), from + MAX_JOINED_PARTS); to++) {
                word(String.join("", parts.subList(from, to)));
            }
        }
        if (parts.size() > MAX_JOINED_PARTS) {
            word(run.joined());
        }
    }

    private void word(String word) {
        add(TextRun.term(word));
        TextFolding.otherSpellings(word).forEach(other -> add(TextRun.truncate(other)));
    }

    private void unspaced(UnspacedText text) {
        List<String> units = text.units();
        words += units.size();
        units.forEach(this::add);
        for (int start = 0; start == 0 || start + text.gramLength() <= text.length(); start++) {
            add(text.gram(start));
        }
    }

    private void add(String term) {
        if (!term.isEmpty()) {
            ready.add(term);
        }
    }
}
