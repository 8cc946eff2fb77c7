package dev.millrace.platform.text;

import com.ibm.icu.lang.UCharacter;
import com.ibm.icu.lang.UProperty;
import com.ibm.icu.lang.UScript;

/** The part that a character plays in a word. It uses ICU's tables, so that another JDK gives the same terms. */
enum CharacterKind {
    /** A letter or digit of a script that puts spaces between words. */
    SPACED,
    /** Chinese, Japanese and Korean, in which one or two characters make a word and compounds have no spaces. */
    CJK,
    /** Thai, Lao, Khmer and Burmese, whose words only a dictionary finds. */
    SOUTHEAST_ASIAN,
    /** Belongs to the character before it. */
    MARK,
    /** Punctuation that people leave out or replace by a space when they type a word: an apostrophe, a hyphen, a dot. */
    JOINER,
    EMOJI,
    SEPARATOR;

    /** The ʻokina and its like are letters in Unicode, but are typed as an apostrophe or not at all. */
    private static final String JOINERS = "'`-.,´·ʹʺʻʼʽʾʿ׳״‐‑‘’‛′Ꞌꞌ";

    static CharacterKind of(int c) {
        if (c <= Byte.MAX_VALUE && Character.isLetterOrDigit(c)) {
            return SPACED;
        } else if (JOINERS.indexOf(c) >= 0) {
            return JOINER;
        } else if (c <= Byte.MAX_VALUE) {
            return SEPARATOR;
        }
        return switch (UCharacter.getType(c)) {
            case UCharacter.NON_SPACING_MARK, UCharacter.COMBINING_SPACING_MARK, UCharacter.ENCLOSING_MARK -> MARK;
            case UCharacter.DECIMAL_DIGIT_NUMBER, UCharacter.OTHER_NUMBER -> SPACED;
            default -> UCharacter.isUAlphabetic(c) ? ofLetter(c) : isEmoji(c) ? EMOJI : SEPARATOR;
        };
    }

    private static CharacterKind ofLetter(int c) {
        return switch (UScript.getScript(c)) {
            case UScript.HAN, UScript.HIRAGANA, UScript.KATAKANA, UScript.HANGUL, UScript.BOPOMOFO -> CJK;
            case UScript.THAI, UScript.LAO, UScript.KHMER, UScript.MYANMAR -> SOUTHEAST_ASIAN;
            default -> c == 'ー' || c == '〆' ? CJK : SPACED;
        };
    }

    private static boolean isEmoji(int c) {
        return UCharacter.hasBinaryProperty(c, UProperty.EXTENDED_PICTOGRAPHIC) || isHalfOfFlag(c);
    }

    static boolean isHalfOfFlag(int c) {
        return UCharacter.hasBinaryProperty(c, UProperty.REGIONAL_INDICATOR);
    }
}
