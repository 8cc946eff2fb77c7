package dev.millrace.platform.text;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Splits a text into runs. It normalises a short piece at a time, because that can make a text 18 times as long. */
final class TextRunScanner {
    private static final int MAX_PIECE_CHARS = 1_024;

    /** A piece that had to be cut overlaps the next by this much, so that the word at the cut is whole in one of them. */
    private static final int OVERLAP_CHARS = 64;

    private final String text;
    private final Deque<TextRun> ready = new ArrayDeque<>();
    private int position;

    TextRunScanner(String text) {
        this.text = text;
    }

    /** Null at the end. */
    @Nullable
    TextRun next() {
        while (ready.isEmpty() && position < text.length()) {
            split(TextFolding.normalize(nextPiece()));
        }
        return ready.poll();
    }

    private String nextPiece() {
        int start = position;
        int end = start;
        while (end < text.length() && !endsPiece(text.charAt(end))) {
            if (end - start >= MAX_PIECE_CHARS) {
                position = end - OVERLAP_CHARS;
                position += Character.isLowSurrogate(text.charAt(position)) ? 1 : 0;
                return text.substring(start, end);
            }
            end += Character.charCount(text.codePointAt(end));
        }
        position = end + 1;
        return text.substring(start, end);
    }

    private static boolean endsPiece(char c) {
        return c <= ' ' || c == '\u00A0' || c == '\u3000' || c == '。' || c == '/' || c == '"' || c == ';';
    }

    private void split(String piece) {
        List<String> parts = new ArrayList<>(1);
        for (int start = 0, end; start < piece.length(); start = end) {
            CharacterKind kind = CharacterKind.of(piece.codePointAt(start));
            end = endOf(kind, piece, start);
            if (kind == CharacterKind.SPACED) {
                parts.add(piece.substring(start, end));
                int next = endOf(CharacterKind.JOINER, piece, end);
                if (joins(piece, end, next)) {
                    end = next;
                } else {
                    ready.add(new TextRun(kind, parts));
                    parts = new ArrayList<>(1);
                }
            } else if (kind == CharacterKind.EMOJI
                    || kind == CharacterKind.CJK
                    || kind == CharacterKind.SOUTHEAST_ASIAN) {
                ready.add(new TextRun(kind, List.of(piece.substring(start, end))));
            }
        }
    }

    /** The end of the characters of a kind from {@code start} on. Each emoji stands alone. */
    private static int endOf(CharacterKind kind, String piece, int start) {
        if (kind == CharacterKind.EMOJI) {
            int second = piece.offsetByCodePoints(start, 1);
            boolean flag = second < piece.length()
                    && CharacterKind.isHalfOfFlag(piece.codePointAt(start))
                    && CharacterKind.isHalfOfFlag(piece.codePointAt(second));
            return flag ? piece.offsetByCodePoints(second, 1) : second;
        }
        int end = start;
        while (end < piece.length()) {
            int c = piece.codePointAt(end);
            CharacterKind next = CharacterKind.of(c);
            if (next != kind
                    && (next != CharacterKind.MARK || kind == CharacterKind.JOINER)
                    && !(kind == CharacterKind.SPACED && isInNumber(piece, end))) {
                break;
            }
            end += Character.charCount(c);
        }
        return end;
    }

    /** The point or comma of a number stays, so that 3.14 finds neither 314 nor 14.3. */
    private static boolean isInNumber(String piece, int at) {
        return (piece.charAt(at) == '.' || piece.charAt(at) == ',') && isBetweenDigits(piece, at, at + 1);
    }

    private static boolean isBetweenDigits(String piece, int from, int to) {
        return from > 0
                && to < piece.length()
                && Character.isDigit(piece.charAt(from - 1))
                && Character.isDigit(piece.charAt(to));
    }

    /** Whether the punctuation in this range is inside a word. */
    private static boolean joins(String piece, int from, int to) {
        return to == from + 1
                && to < piece.length()
                && piece.charAt(from) != ','
                && CharacterKind.of(piece.codePointAt(to)) == CharacterKind.SPACED
                && !isBetweenDigits(piece, from, to);
    }
}
