package dev.millrace.platform.text;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.lucene.analysis.Analyzer;
import org.apache.lucene.analysis.TokenStream;
import org.apache.lucene.analysis.icu.segmentation.ICUTokenizer;
import org.apache.lucene.analysis.tokenattributes.OffsetAttribute;

/**
 * A run of a script that has no spaces. A dictionary cuts a name differently in each context, so the index holds every
 * short sequence of characters, and the dictionary only says which sequences a search needs.
 */
final class UnspacedText {
    /** A word, as a range of characters. */
    record Span(int from, int to) {
        int length() {
            return to - from;
        }
    }

    private static final Analyzer DICTIONARY = new Analyzer() {
        @Override
        protected TokenStreamComponents createComponents(String field) {
            return new TokenStreamComponents(new ICUTokenizer());
        }
    };

    private final String text;
    private final boolean cjk;

    /** Each letter with its marks, folded. */
    private final List<String> characters = new ArrayList<>();

    /** For each offset in the text, the number of characters that start before it. */
    private final int[] startedBefore;

    UnspacedText(TextRun run) {
        text = run.joined();
        cjk = run.kind() == CharacterKind.CJK;
        startedBefore = new int[text.length() + 1];
        for (int start = 0, end; start < text.length(); start = end) {
            end = text.offsetByCodePoints(start, 1);
            while (end < text.length() && CharacterKind.of(text.codePointAt(end)) == CharacterKind.MARK) {
                end = text.offsetByCodePoints(end, 1);
            }
            characters.add(TextFolding.fold(text.substring(start, end)));
            Arrays.fill(startedBefore, start + 1, end + 1, characters.size());
        }
    }

    int length() {
        return characters.size();
    }

    /** The length of the indexed sequences. An alphabet needs longer ones to tell words apart. */
    int gramLength() {
        return cjk ? 2 : 3;
    }

    /** Whether its script builds a character from a letter and marks, which are typed one by one. */
    boolean hasMarks() {
        return !cjk;
    }

    String term(int from, int to) {
        return TextRun.truncate(String.join("", characters.subList(from, to)));
    }

    /** The sequence that starts at a character, or the last one if that would pass the end. */
    String gram(int start) {
        int from = Math.max(0, Math.min(start, length() - gramLength()));
        return term(from, Math.min(length(), from + gramLength()));
    }

    /** What the index holds besides the sequences: single characters in CJK, and otherwise the words. */
    List<String> units() {
        return cjk
                ? IntStream.range(0, length()).mapToObj(i -> term(i, i + 1)).toList()
                : words().stream().map(word -> term(word.from, word.to)).toList();
    }

    /** Single characters in a row count as one word, since that is how a dictionary cuts a name that it lacks. */
    List<Span> words() {
        List<Span> words = new ArrayList<>();
        try (TokenStream tokens = DICTIONARY.tokenStream("", text)) {
            OffsetAttribute offsets = tokens.addAttribute(OffsetAttribute.class);
            tokens.reset();
            boolean afterSingle = false;
            int from = 0;
            while (tokens.incrementToken()) {
                int to = startedBefore[offsets.endOffset()];
                if (to > from) {
                    boolean single = cjk && to == from + 1;
                    words.add(new Span(single && afterSingle ? words.remove(words.size() - 1).from : from, to));
                    afterSingle = single;
                    from = to;
                }
            }
            tokens.end();
            if (from < length()) {
                words.add(new Span(from, length()));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return words;
    }
}
