package dev.millrace.annotations.store;

import java.util.function.Predicate;

/**
 * Cuts a text between words into short pieces. Normalising can make a text 18 times as long, and changing its case takes
 * quadratic time for some letters, so a long text is never folded whole.
 */
final class TextPieces {
    private static final int MIN_PIECE_CHARS = 256;

    /** Only a word in ASCII, for which folding is cheap, may be longer. */
    private static final int MAX_WORD_CHARS = 1_024;

    private TextPieces() {}

    /** Gives pieces until the visitor declines one. Returns false if a word was too long, and its end was left out. */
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

    /** Whether no word goes on with this character, and folding does not change that. */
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
