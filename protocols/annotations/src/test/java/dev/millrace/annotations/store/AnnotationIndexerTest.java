package dev.millrace.annotations.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class AnnotationIndexerTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
   'format':'text/html','value':'<p class=x>Wroc&#322;aw caf&eacute; <b>b</b>old</p><script>run</script><!-- note -->' | wroclaw cafe bold
   'format':'TEXT/HTML; charset=utf-8','value':'one<br>two&nbsp;three'  | one two three
   'format':'text/html','value':'Wroc&lstrok;aw Dvo&rcaron;&aacute;k'   | wroclaw dvorak
   'format':'text/html','value':'a < bee and cee > dee sup<wbr>erb'     | a bee and cee dee superb
   'value':'<ruby>東<rp>(</rp><rt>to</rt>京<rt>kyo</ruby>'               | 東 京 東京 tokyo
   'format':'application/tei+xml','value':'<style>Gothic</style><![CDATA[a<b]]>' | gothic a b
   'type':'SpecificResource','source':{'type':'TextualBody','value':'cw1'} | cw1
   'type':'cnt:ContentAsText','chars':'cw0'                             | cw0
   'value':'<p>No format</p>'                                           | no format
   'format':'text/plain','value':'<i>plain</i>'                         | i plain
   'value':'a <b and c> d'                                              | a b and c d
   """)
    void htmlIsReadAsText(String body, String words) {
        assertThat(postings("'body':{" + body + "}").terms().keySet())
                .filteredOn(term -> term.startsWith("word "))
                .containsExactlyInAnyOrderElementsOf(Stream.of(words.split(" "))
                        .map(AnnotationIndexTerms::word)
                        .toList());
    }

    @ParameterizedTest
    @ValueSource(strings = {"ß", "ﷺ", "\u0301", "ก", "漢", "a-", "<", "<a b=", "<!--", "<script>", "&#"})
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void aWordAfterALongRepetitionIsFound(String repeated) {
        assertThat(postings("'body':[{'format':'text/html','value':'" + repeated.repeat(200_000)
                                + "'},{'value':'end'}]")
                        .terms())
                .containsKey(AnnotationIndexTerms.word("end"));
    }

    static Stream<Named<String>> huge() {
        return Stream.of(
                Named.of("many words", "'bodyValue':'" + many(300_000, " ", i -> "w" + i) + "'"),
                Named.of(
                        "a long row for each of many terms",
                        "'body':{'creator':[" + many(3_000, ",", i -> "'urn:c" + i + "'") + "],'source':["
                                + many(3_000, ",", i -> "'urn:s" + i + "'") + "]}"),
                Named.of(
                        "a long prefix that is used often",
                        "'@context':{'p':'urn:" + "x".repeat(500_000) + "/'},'body':["
                                + many(50_000, ",", i -> "'p:" + i + "'") + "]"));
    }

    @ParameterizedTest
    @MethodSource("huge")
    @Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
    void aHugeAnnotationHasBoundedPostingsAndStaysInItsContainer(String members) {
        Postings postings = postings(members);
        assertThat(postings.complete()).isFalse();
        assertThat(postings.terms().size()).isLessThan(130_000);
        assertThat(postings.ranked()).containsExactly(AnnotationIndexTerms.container("box/"));
    }

    private static String many(int count, String separator, IntFunction<String> item) {
        return IntStream.range(0, count).mapToObj(item).collect(Collectors.joining(separator));
    }

    private static Postings postings(String members) {
        String document = ("{" + members + ",'target':'urn:target'}").replace('\'', '"');
        Entity entity = Entity.builder(AnnotationIds.RESOURCE + "box/one")
                .put(AnnotationIds.DOCUMENT, new Value.Opaque(JsonInput.parse(document.getBytes(UTF_8))))
                .build();
        return new AnnotationIndexer().postings(new Part(1, 1, Encoded.of(entity)));
    }
}
