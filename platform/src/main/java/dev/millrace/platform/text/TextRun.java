package dev.millrace.platform.text;

import java.util.List;

/**
 * Letters of one kind that stand together in a text, normalised but not yet folded.
 *
 * @param parts for {@link CharacterKind#SPACED}, what lies between its apostrophes, hyphens and dots; otherwise one
 */
record TextRun(CharacterKind kind, List<String> parts) {
    /** Longer words are compared by their start. */
    private static final int MAX_TERM_CHARS = 255;

    String joined() {
        return parts.size() == 1 ? parts.get(0) : String.join("", parts);
    }

    /** The folded term for a word. */
    static String term(String word) {
        return truncate(TextFolding.fold(word));
    }

    static String truncate(String term) {
        return term.length() <= MAX_TERM_CHARS || term.codePointCount(0, term.length()) <= MAX_TERM_CHARS
                ? term
                : term.substring(0, term.offsetByCodePoints(0, MAX_TERM_CHARS));
    }
}
