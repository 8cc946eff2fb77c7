package dev.millrace.platform.text;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.List;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class SearchTermsTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
    부산광역시             | 부산; 광역시; 부산광역시; 시  | 산부; 울산
    서울 2호선             | 2호선; 호선; 서울            | 3호선
    東京都の大学           | 東京; 大学; 東京大学; 京; 京都 | 京東; 大阪
    中华人民共和国         | 人民; 共和国; 中华           | 民人
    ﾄｳｷｮｳタワー           | トウキョウ; とうきょう; タワー | ダワー
    かき                   | カキ                         | かぎ
    iPhone15を買う         | iphone15; 買う               | iphone
    กรุงเทพมหานคร          | กรุงเทพ; มหานคร; นคร         | เชียงใหม่
    โรงแรมในจังหวัดภูเก็ต   | ภูเก็ต; โรงแรมภูเก็ต; ใน      | โรงเรียน
    ฉันกินข้าวกับหมา        | ข้าว; กิน; หมา               | ข่าว; ขาว; มา
    រាជធានីភ្នំពេញ          | ភ្នំពេញ; រាជធានី             | សៀមរាប
    ນະຄອນຫຼວງວຽງຈັນ        | ວຽງຈັນ                       | ປາກເຊ
    ရန်ကုန်မြို့             | ရန်ကုန်                       | မန္တလေး
    مُحَمَّد أحمد بالقاهرة    | محمد; احمد; القاهره; قاهرة    | محمود
    کتاب علی ۱۲۳           | كتاب; علي; 123               | كاتب
    יְרוּשָׁלַיִם צה״ל          | ירושלים; צהל                 | ירוש
    दिल्ली काम ज़रा         | दिल्ली; काम; जरा; ज़रा         | कम; दिल; दलल
    Kauaʻi                 | kaua'i; kauai; kaua’i; kaua`i; kaua´i; kaua i | kau
    Kauai                  | Kauaʻi; kaua'i               | kaua
    Hawaiʻi's O’Brien      | hawaii; hawai'i; brien; obrien; o'brien | bri
    Straße Wrocław Tromsø  | strasse; STRAẞE; wroclaw; tromso; tromsoe | strase
    München İstanbul Iğdır | munchen; muenchen; istanbul; igdir | minchen
    Þórshöfn Œuvre Đà Nẵng | thorshofn; oeuvre; da nang   | dang
    Ｔｏｋｙｏ ２０２０ ﬁn  | tokyo 2020; fin              | 202
    Αθήνα οδός             | ΑΘΗΝΑ; ΟΔΟΣ                  | αθην
    Երևան                  | ԵՐԵՎԱՆ; երեւան               | երան
    мой ёж за́мок           | МОЙ; еж; замок               | мои
    Acme™ H₂O 5 m²         | acme; h2o; m2; m             | acm
    U.S.A. e-mail a_b c:d  | usa; u.s.a; email; mail; a b; d | ab
    3.14 1-2               | 3.14; 14; 1-2                | 314; 14.3; 12
    good 👍🏽 ❤️ 🇳🇴           | 👍; ❤; 🇳🇴                     | 👎; 🇴🇳
    """)
    void aTextIsFoundByWhatPeopleTypeAndNotByOtherWords(String text, String finding, String missing) {
        assertThat((finding + "; " + text).split("; ")).allMatch(words -> finds(words, false, text));
        assertThat(missing.split("; ")).noneMatch(words -> finds(words, false, text));
    }

    @Test
    void onlyTheLastWordIsAPrefix() {
        assertThat(List.of("wroc", "old WROCŁ", "kaua'", "kauai", "old", "กรุงเท", "ירושלימ"))
                .allMatch(words -> finds(words, true, "Old Wrocław Kauaʻi กรุงเทพ ירושלים"));
        assertThat(List.of("ol wroc", "old wroc old", "roc", "-"))
                .noneMatch(words -> finds(words, true, "Old Wrocław"));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "ភាសាខ្មែរ",
                "မြန်မာနိုင်ငံ",
                "กรุงเทพมหานคร",
                "ນະຄອນຫຼວງວຽງຈັນ",
                "រាជធានីភ្នំពេញ",
                "東京都の大学",
                "Երևան"
            })
    void aTextIsFoundAfterEachKeystroke(String text) {
        assertThat(IntStream.rangeClosed(1, text.length()).mapToObj(end -> text.substring(0, end)))
                .allMatch(typed -> finds(typed, true, text));
    }

    @Test
    void invisibleCharactersSplitOnlyWhereTheyAreSpaces() {
        assertThat(finds("silbe two ភ្នំពេញ", false, "Sil\u00ADbe one\u200Btwo ភ្នំ\u200Bពេញ"))
                .isTrue();
    }

    @Test
    void aWordIsFoundAnywhereInALongTextWithoutSpaces() {
        for (int before = 1_000; before < 1_030; before++) {
            assertThat(finds("부산광역시", false, "가".repeat(before) + "부산광역시" + "가".repeat(100)))
                    .isTrue();
        }
    }

    @Test
    void everyTextFindsItself() {
        int[] letters = "abZ 12.,-'ʻßłé\u0301漢字かカｶﾞー부산กรุงำ่ភ្នំالَשָׁक़्ि™½ﷺ👍🇳\u200B\u200D。"
                .codePoints()
                .toArray();
        Random random = new Random(1);
        for (int i = 0; i < 5_000; i++) {
            int[] chosen = random.ints(1 + random.nextInt(8), 0, letters.length)
                    .map(n -> letters[n])
                    .toArray();
            String text = "x " + new String(chosen, 0, chosen.length);
            assertThat(finds(text, false, text)).as(text).isTrue();
        }
    }

    @Test
    void tooLongASearchIsRefused() {
        for (String text : List.of(
                IntStream.range(0, 33).mapToObj(n -> "w" + n).collect(Collectors.joining(" ")),
                "a-".repeat(300),
                "부산".repeat(300))) {
            assertThatThrownBy(() -> new SearchTerms(text, false)).hasMessageContaining("at most 32 words");
        }
    }

    private static boolean finds(String words, boolean prefix, String text) {
        Set<String> indexed = Stream.generate(new IndexTerms(text)::next)
                .takeWhile(Objects::nonNull)
                .collect(Collectors.toSet());
        List<SearchTerms.TermChoice> required = new SearchTerms(words, prefix).required();
        return !required.isEmpty()
                && required.stream()
                        .allMatch(choice -> choice.terms().stream()
                                .anyMatch(term -> indexed.stream()
                                        .anyMatch(
                                                have -> choice.prefix() ? have.startsWith(term) : have.equals(term))));
    }
}
