package dev.millrace.platform.text;

import com.ibm.icu.lang.UCharacter;
import com.ibm.icu.lang.UProperty;
import com.ibm.icu.lang.UScript;
import com.ibm.icu.text.Normalizer2;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.lucene.analysis.icu.ICUFoldingFilter;
import org.apache.lucene.analysis.miscellaneous.ASCIIFoldingFilter;

/**
 * Removes the differences that people do not type. Lucene's ICU folding drops every mark, so it is applied only to
 * scripts whose marks are optional. Thai tones, Indic vowel signs, the voicing of kana and Cyrillic й make other words.
 */
final class TextFolding {
    private static final char ZERO_WIDTH_SPACE = '\u200B';
    private static final int MAX_ASCII_CHARS_PER_LETTER = 4;
    private static final Pattern ARABIC_ARTICLE = Pattern.compile("(?:[وف]?(?:[بك]?ال|لل))(.{2,})");
    private static final Map<String, String> TYPED_AS =
            Map.of("ä", "ae", "ö", "oe", "ü", "ue", "ø", "oe", "å", "aa", "\u093C", "");

    private TextFolding() {}

    static boolean isAscii(String text) {
        for (int i = 0; i < text.length(); i++) {
            if (text.charAt(i) > Byte.MAX_VALUE) {
                return false;
            }
        }
        return true;
    }

    /** Folds case, width and ligatures, and composes accents. */
    static String normalize(String text) {
        if (isAscii(text)) {
            return text.toLowerCase(Locale.ROOT);
        }
        StringBuilder marked = new StringBuilder();
        CharacterKind script = CharacterKind.SEPARATOR;
        for (int c : text.codePoints().toArray()) {
            CharacterKind kind = CharacterKind.of(c);
            if (c == ZERO_WIDTH_SPACE) {
                // Khmer and Thai writers put it between words or not, as they like.
                marked.append(script == CharacterKind.SOUTHEAST_ASIAN ? "" : " ");
            } else if (c == '´') {
                marked.append('\'');
            } else if (standsForLetters(c, kind)) {
                marked.append('\'').appendCodePoint(c).append('\'');
            } else {
                marked.appendCodePoint(c);
            }
            script = kind == CharacterKind.MARK ? script : kind;
        }
        return Normalizer2.getNFKCCasefoldInstance().normalize(marked);
    }

    /** Such as ™ and ², which would otherwise become the end of the word before them. */
    private static boolean standsForLetters(int c, CharacterKind kind) {
        return kind != CharacterKind.JOINER
                && (UCharacter.getType(c) == UCharacter.OTHER_NUMBER
                        || UCharacter.getType(c) == UCharacter.OTHER_SYMBOL)
                && UCharacter.getIntPropertyValue(c, UProperty.DECOMPOSITION_TYPE) != UCharacter.DecompositionType.NONE;
    }

    /** The term for a normalised word. It may be empty. */
    static String fold(String word) {
        if (isAscii(word)) {
            return word;
        }
        StringBuilder folded = new StringBuilder();
        int script = UScript.COMMON;
        for (int c : word.codePoints().toArray()) {
            int own = UScript.getScript(c);
            script = own == UScript.INHERITED || own == UScript.COMMON ? script : own;
            if (c <= Byte.MAX_VALUE) {
                folded.append((char) c);
            } else if (UCharacter.isDigit(c)) {
                folded.append(UCharacter.digit(c));
            } else {
                folded.append(fold(c, script));
            }
        }
        // The Armenian ligature և normalises to եւ, but its capitals are ԵՎ.
        return folded.toString().replace("եւ", "եվ");
    }

    private static String fold(int c, int script) {
        String letter = Character.toString(c);
        return switch (script) {
            case UScript.LATIN -> toAscii(ICUFoldingFilter.NORMALIZER.normalize(toAscii(letter)));
            case UScript.GREEK, UScript.COMMON -> c == 'ー' ? letter : ICUFoldingFilter.NORMALIZER.normalize(letter);
            case UScript.HEBREW, UScript.SYRIAC ->
                isMark(c) ? "" : "ךםןףץ".indexOf(c) >= 0 ? Character.toString(c + 1) : letter;
            case UScript.ARABIC -> isMark(c) ? "" : arabic(c);
            case UScript.CYRILLIC ->
                isMark(c) ? "" : letter.replace('ё', 'е').replace('ѐ', 'е').replace('ѝ', 'и');
            case UScript.KATAKANA -> c >= 'ァ' && c <= 'ヶ' ? Character.toString(c - 'ァ' + 'ぁ') : letter;
            default -> letter;
        };
    }

    private static boolean isMark(int c) {
        return CharacterKind.of(c) == CharacterKind.MARK;
    }

    private static String toAscii(String letter) {
        char[] ascii = new char[MAX_ASCII_CHARS_PER_LETTER * letter.length()];
        int length = ASCIIFoldingFilter.foldToASCII(letter.toCharArray(), 0, ascii, 0, letter.length());
        return new String(ascii, 0, length).toLowerCase(Locale.ROOT);
    }

    /** Persian keyboards have their own yeh and kaf, and a hamza is often left out. */
    private static String arabic(int c) {
        return switch (c) {
            case 'آ', 'أ', 'إ', 'ٱ' -> "ا";
            case 'ى', 'ی', 'ئ' -> "ي";
            case 'ة', 'ۀ' -> "ه";
            case 'ؤ' -> "و";
            case 'ک' -> "ك";
            case 'ـ' -> "";
            default -> Character.toString(c);
        };
    }

    /** Further terms that find a normalised word: muenchen for münchen, and an Arabic noun without its article. */
    static List<String> otherSpellings(String word) {
        if (isAscii(word)) {
            return List.of();
        }
        Matcher article = ARABIC_ARTICLE.matcher(word.charAt(0) < '\u0600' ? "" : fold(word));
        if (article.matches()) {
            return List.of(article.group(1), "ال" + article.group(1));
        }
        String typed = word;
        for (Map.Entry<String, String> letter : TYPED_AS.entrySet()) {
            typed = typed.replace(letter.getKey(), letter.getValue());
        }
        return typed.equals(word) ? List.of() : List.of(fold(typed));
    }
}
