package dev.millrace.platform.text;

import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** What the words of a search ask of the {@link IndexTerms} of a text. They are words, never query syntax. */
public final class SearchTerms {
    private static final int MAX_WORDS = 32;

    /** With {@link #MAX_WORDS} preferred terms, in four fields, this stays below Lucene's 1,024 clauses. */
    private static final int MAX_TERMS = 200;

    /** A text must have one of these terms or, with {@code prefix}, a term that starts with one. */
    public record TermChoice(List<String> terms, boolean prefix) {}

    private final List<List<String>> required = new ArrayList<>();
    private final Set<String> preferred = new LinkedHashSet<>();
    private boolean lastIsPrefix;

    /** The first choice with a term that ends in the last character, to which the writer may yet add marks. */
    private int firstOpen = Integer.MAX_VALUE;

    /** With {@code prefix}, the last word may be incomplete. Too long a search is a {@link Problem}. */
    public SearchTerms(String text, boolean prefix) {

        Set<TextRun> words = new HashSet<>();
        TextRunScanner runs = new TextRunScanner(text);
        for (TextRun run = runs.next(); run != null; run = runs.next()) {
            boolean repeated = !words.add(run);
            // A last word that came before is already required whole.
            lastIsPrefix = prefix && !repeated;
            if (repeated) {
                continue;
            }
            firstOpen = Integer.MAX_VALUE;
            switch (run.kind()) {
                case SPACED -> spaced(run);
                case EMOJI -> require(run.joined());
                default -> unspaced(new UnspacedText(run));
            }
            if (words.size() > MAX_WORDS
                    || required.stream().mapToInt(List::size).sum() > MAX_TERMS) {
                throw Problem.invalid("a search takes at most " + MAX_WORDS + " words, and about " + MAX_TERMS / 2
                        + " characters of a script without spaces");
            }
        }
    }

    /** A text matches if it satisfies every choice. There are none if the search has no word. */
    public List<TermChoice> required() {
        return IntStream.range(0, required.size())
                .mapToObj(i ->
                        new TermChoice(required.get(i), lastIsPrefix && i >= Math.min(firstOpen, required.size() - 1)))
                .distinct()
                .toList();
    }

    /** Terms that a text has if the words stand together in it, as they do in the search. They only rank. */
    public List<String> preferred() {
        return preferred.stream().limit(MAX_WORDS).toList();
    }

    /** Kaua'i finds a text that has both of its parts, or has kauai. */
    private void spaced(TextRun run) {
        String whole = TextRun.term(run.joined());
        run.parts().forEach(part -> require(TextRun.term(part), whole));
        if (run.parts().size() > 1) {
            preferred.add(whole);
        }
    }

    private void unspaced(UnspacedText text) {
        for (UnspacedText.Span word : text.words()) {
            if (word.length() < text.gramLength()) {
                // The dictionary may have cut the text otherwise; then the word is known by its neighbours.
                noteIfOpen(text, word.from());
                require(text.term(word.from(), word.to()), text.gram(word.from()));
            }
            for (int start = word.from(); start + text.gramLength() <= word.to(); start++) {
                noteIfOpen(text, start);
                require(text.gram(start));
            }
            if (word.from() > 0) {
                preferred.add(text.gram(word.from() - 1));
            }
        }
    }

    private void noteIfOpen(UnspacedText text, int gramStart) {
        if (text.hasMarks() && gramStart + text.gramLength() >= text.length()) {
            firstOpen = Math.min(firstOpen, required.size());
        }
    }

    private void require(String... anyOf) {
        List<String> terms =
                Stream.of(anyOf).filter(term -> !term.isEmpty()).distinct().toList();
        if (!terms.isEmpty()) {
            required.add(terms);
        }
    }
}
