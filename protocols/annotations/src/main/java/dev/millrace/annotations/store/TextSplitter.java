package dev.millrace.annotations.store;

import java.util.function.Predicate;

/**
 * Splits a text into short pieces at word boundaries, so that a long text is never case-folded whole. Normalisation can
 * make a text 18 times as long, and changing case takes quadratic time for some letters.
 */
final class TextSplitter {
    private static final int MIN_PIECE_CHARS = 256;

    /** Only a word in ASCII, for which folding is cheap, may be longer. */
    private static final int MAX_WORD_CHARS = 1_024;

    private TextSplitter() {}

    /** Passes pieces to the visitor until it returns false. Returns false if a word was too long and was truncated. */
    static boolean forEach(String text, Predicate<String> visitor) {
        boolean whole = true;
        int start = 0;
        while (start < text.length()) {
            int end = Math.min(text.length(), start + MIN_PIECE_CHARS);
            while (end < text.length() && !endsWordBefore(text.charAt(end))) {
                end++;
            }
            String piece = text.substring(start, end);
            if (piece.length() > MIN_PIECE_CHARS + MAX_WORD_CHARS
                    && piece.chars().skip(MIN_PIECE_CHARS).anyMatch(c -> c > Byte.MAX_VALUE)) {
                piece = piece.substring(0, MIN_PIECE_CHARS + MAX_WORD_CHARS);
                whole = false;
            }
            if (!visitor.test(piece)) {
                break;
            }
            start = end;
        }
        return whole;
    }

    /** Whether a word always ends before this character, both before and after folding. */
    private static boolean endsWordBefore(char c) {
        if (c <= Byte.MAX_VALUE) {
            return !Character.isLetterOrDigit(c);
        }
        return switch (Character.UnicodeScript.of(c)) {
            case HAN, HIRAGANA, THAI -> Character.isLetter(c);
            default -> Character.isSpaceChar(c) || Character.getType(c) == Character.OTHER_PUNCTUATION;
        };
    }
}
