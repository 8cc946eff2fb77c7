package dev.millrace.formats.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.problem.Problem;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * Decides whether text that is not UTF-8 is Windows-1252. Any bytes decode as Windows-1252, so it is accepted only if
 * the result looks like Western words, and the bytes do not also fit the alphabet of a language with another code page.
 */
final class CodePageDetector {
    static final Charset WESTERN = Charset.forName("windows-1252");

    private static final String WESTERN_LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüÿßœðþý";
    private static final String PUNCTUATION_INSIDE_WORDS = "’‘´–—·…\u00A0\u00AD";
    private static final String SYMBOLS_OUTSIDE_WORDS = "“”„‚•€£¥¢§©®™°±×«»¿¡µ²³¼½¾ªº‰†";
    private static final int MAX_ACCENTED_RUN = 3;

    private record Alphabet(String codePage, String letters) {}

    private static final List<Alphabet> OTHER_LANGUAGES = List.of(
            new Alphabet("windows-1250", "áčďéěíňóřšťúůýž"),
            new Alphabet("windows-1250", "áäčďéíĺľňóôŕšťúýž"),
            new Alphabet("windows-1250", "ąćęłńóśźż"),
            new Alphabet("windows-1250", "áéíóöőúüű"),
            new Alphabet("windows-1250", "čćđšž"),
            new Alphabet("windows-1250", "ăâîşţ"),
            new Alphabet("windows-1254", "âçğıİîöşûü"),
            new Alphabet("windows-1257", "ąčęėįšųūž"),
            new Alphabet("windows-1257", "āčēģīķļņšūž"));

    private final BitSet highBytes = new BitSet(256);
    private boolean western = true;
    private boolean partlyUtf8;
    private @Nullable String example;

    private CodePageDetector() {}

    /** Returns a note that says how the text is decoded, or refuses the text and lists the likely code pages. */
    static String confirmWestern(InputStream bytes, String utf8Error) throws IOException {
        CodePageDetector text = new CodePageDetector();
        BufferedReader reader = new BufferedReader(new InputStreamReader(bytes, StandardCharsets.ISO_8859_1));
        StringBuilder word = new StringBuilder();
        for (int c = reader.read(); c >= 0; c = reader.read()) {
            if ((c >= 0x80 || Character.isLetter(c)) && word.length() < 200) {
                word.append((char) c);
            } else {
                text.inspect(word);
                word.setLength(0);
            }
        }
        text.inspect(word);
        return text.verdict(utf8Error);
    }

    private void inspect(StringBuilder raw) {
        if (raw.chars().allMatch(c -> c < 0x80)) {
            return;
        }
        byte[] bytes = raw.toString().getBytes(StandardCharsets.ISO_8859_1);
        raw.chars().filter(c -> c >= 0x80).forEach(highBytes::set);
        partlyUtf8 |= new String(bytes, UTF_8).indexOf('\uFFFD') < 0;
        boolean fits = looksWestern(new String(bytes, WESTERN));
        if (example == null || (western && !fits)) {
            example = raw.toString();
        }
        western &= fits;
    }

    private static boolean looksWestern(String word) {
        int run = 0;

        for (int i = 0; i < word.length(); i++) {
            char c = word.charAt(i);
            boolean letter = WESTERN_LETTERS.indexOf(Character.toLowerCase(c)) >= 0 && c != 'Ÿ';
            boolean inside = i > 0
                    && i < word.length() - 1
                    && Character.isLetter(word.charAt(i - 1))
                    && Character.isLetter(word.charAt(i + 1));
            run = letter ? run + 1 : 0;

            if (run > MAX_ACCENTED_RUN
                    || (c >= 0x80
                            && !letter
                            && PUNCTUATION_INSIDE_WORDS.indexOf(c) < 0
                            && (inside || SYMBOLS_OUTSIDE_WORDS.indexOf(c) < 0))) {
                return false;
            }
        }
        // A word with no ASCII in it at all is more likely to be in another script.
        return word.chars().filter(c -> PUNCTUATION_INSIDE_WORDS.indexOf(c) < 0).count() < 2
                || word.chars().anyMatch(c -> c < 0x80);
    }

    private String verdict(String utf8Error) {
        Set<String> candidates = new LinkedHashSet<>(List.of(WESTERN.name()));
        OTHER_LANGUAGES.stream().filter(this::matches).forEach(language -> candidates.add(language.codePage()));
        if (western && !partlyUtf8 && candidates.size() == 1) {
            return "The file is not UTF-8, and was read as windows-1252, as in " + decodedExample(WESTERN.name())
                    + "; --encoding names another.";
        }
        if (!western) {
            candidates.addAll(List.of("windows-1250", "windows-1251", "GBK", "Shift_JIS", "EUC-KR", "MacRoman"));
        }
        throw Problem.invalid(utf8Error + (partlyUtf8 ? "; other text in it is UTF-8, so it may mix encodings" : "")
                + "; save it as UTF-8, or name its code page with --encoding: "
                + candidates.stream()
                        .filter(Charset::isSupported)
                        .map(name -> name + " gives " + decodedExample(name))
                        .collect(Collectors.joining(", ")));
    }

    /** Whether all letters belong to the language, and some of them decode differently in Windows-1252. */
    private boolean matches(Alphabet language) {
        boolean differs = false;
        for (int code = highBytes.nextSetBit(0); code >= 0; code = highBytes.nextSetBit(code + 1)) {
            byte[] one = {(byte) code};
            char decoded = new String(one, Charset.forName(language.codePage())).charAt(0);
            char decodedAsWestern = new String(one, WESTERN).charAt(0);
            boolean inAlphabet = language.letters().indexOf(decoded) >= 0
                    || language.letters().indexOf(Character.toLowerCase(decoded)) >= 0;
            if (!inAlphabet && (decoded != decodedAsWestern || Character.isLetter(decoded))) {
                return false;
            }
            differs |= decoded != decodedAsWestern;
        }
        return differs;
    }

    private String decodedExample(String charset) {
        return Problem.quote(new String(
                requireNonNullElse(example, "").getBytes(StandardCharsets.ISO_8859_1), Charset.forName(charset)));
    }
}
