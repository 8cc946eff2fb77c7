package dev.millrace.app.importing;

import static java.nio.charset.StandardCharsets.UTF_8;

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

/**
 * Decides whether text that is not UTF-8 is Windows-1252. Any bytes decode as that, so it is taken only if they read as
 * Western words, and do not spell another language in that language's code page.
 */
final class CodePages {
    static final Charset WESTERN = Charset.forName("windows-1252");

    private static final String LETTERS = "àáâãäåæçèéêëìíîïñòóôõöøùúûüÿßœðþý";
    private static final String WITHIN_WORDS = "’‘´–—·…\u00A0\u00AD";
    private static final String BETWEEN_WORDS = "“”„‚•€£¥¢§©®™°±×«»¿¡µ²³¼½¾ªº‰†";
    private static final int LONGEST_RUN = 3;

    private record Language(String codePage, String letters) {}

    private static final List<Language> RIVALS = List.of(
            new Language("windows-1250", "áčďéěíňóřšťúůýž"),
            new Language("windows-1250", "áäčďéíĺľňóôŕšťúýž"),
            new Language("windows-1250", "ąćęłńóśźż"),
            new Language("windows-1250", "áéíóöőúüű"),
            new Language("windows-1250", "čćđšž"),
            new Language("windows-1250", "ăâîşţ"),
            new Language("windows-1254", "âçğıİîöşûü"),
            new Language("windows-1257", "ąčęėįšųūž"),
            new Language("windows-1257", "āčēģīķļņšūž"));

    private final BitSet used = new BitSet(256);
    private boolean western = true;
    private boolean partlyUtf8;
    private String example = "";

    private CodePages() {}

    /** Gives a note that says how the text is read, or refuses it and shows the readings to choose from. */
    static String confirmWestern(InputStream bytes, String fault) throws IOException {
        CodePages text = new CodePages();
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
        return text.verdict(fault);
    }

    private void inspect(StringBuilder raw) {
        if (raw.chars().allMatch(c -> c < 0x80)) {
            return;
        }
        byte[] bytes = raw.toString().getBytes(StandardCharsets.ISO_8859_1);
        raw.chars().filter(c -> c >= 0x80).forEach(used::set);
        partlyUtf8 |= new String(bytes, UTF_8).indexOf('\uFFFD') < 0;
        boolean fits = looksWestern(new String(bytes, WESTERN));
        if (example.isEmpty() || (western && !fits)) {
            example = raw.toString();
        }
        western &= fits;
    }

    private static boolean looksWestern(String word) {
        int run = 0;

        for (int i = 0; i < word.length(); i++) {
            char c = word.charAt(i);
            boolean letter = LETTERS.indexOf(Character.toLowerCase(c)) >= 0 && c != 'Ÿ';
            boolean inside = i > 0
                    && i < word.length() - 1
                    && Character.isLetter(word.charAt(i - 1))
                    && Character.isLetter(word.charAt(i + 1));
            run = letter ? run + 1 : 0;

            if (run > LONGEST_RUN
                    || (c >= 0x80
                            && !letter
                            && WITHIN_WORDS.indexOf(c) < 0
                            && (inside || BETWEEN_WORDS.indexOf(c) < 0))) {
                return false;
            }
        }
        // A word with no ASCII in it at all is more likely to be in another script.
        return word.chars().filter(c -> WITHIN_WORDS.indexOf(c) < 0).count() < 2
                || word.chars().anyMatch(c -> c < 0x80);
    }

    private String verdict(String fault) {
        Set<String> readings = new LinkedHashSet<>(List.of(WESTERN.name()));
        RIVALS.stream().filter(this::spells).forEach(language -> readings.add(language.codePage()));
        if (western && !partlyUtf8 && readings.size() == 1) {
            return "The file is not UTF-8, and was read as windows-1252, as in " + reading(WESTERN.name())
                    + "; --encoding names another.";
        }
        if (!western) {
            readings.addAll(List.of("windows-1250", "windows-1251", "GBK", "Shift_JIS", "EUC-KR", "MacRoman"));
        }
        throw Problem.invalid(fault + (partlyUtf8 ? "; other text in it is UTF-8, so it may mix encodings" : "")
                + "; save it as UTF-8, or name its code page with --encoding: "
                + readings.stream()
                        .filter(Charset::isSupported)
                        .map(name -> name + " gives " + reading(name))
                        .collect(Collectors.joining(", ")));
    }

    /** Whether all the letters are those of a language, and some of them differ from their Western reading. */
    private boolean spells(Language language) {
        boolean differs = false;
        for (int code = used.nextSetBit(0); code >= 0; code = used.nextSetBit(code + 1)) {
            byte[] one = {(byte) code};
            char own = new String(one, Charset.forName(language.codePage())).charAt(0);
            char usual = new String(one, WESTERN).charAt(0);
            boolean inAlphabet =
                    language.letters().indexOf(own) >= 0 || language.letters().indexOf(Character.toLowerCase(own)) >= 0;
            if (!inAlphabet && (own != usual || Character.isLetter(own))) {
                return false;
            }
            differs |= own != usual;
        }
        return differs;
    }

    private String reading(String charset) {
        return Problem.quote(new String(example.getBytes(StandardCharsets.ISO_8859_1), Charset.forName(charset)));
    }
}
