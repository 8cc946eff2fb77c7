package dev.millrace.annotations.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class AnnotationIndexerTest {
    /**
     * Views built by release 1.0 hold the terms of whole texts, so an update must compute the same terms to remove
     * them.
     */
    @Test
    void aTextInPiecesHasTheTermsOfTheWholeText() {
        String letters = "abc ÉßΣΑ.,’-1\u0301漢かカ\u3099ｶﾞกำ。™\u00a0ﷺ\n";
        Random random = new Random(1);
        String text = random.ints(20_000, 0, letters.length())
                .mapToObj(i -> letters.substring(i, i + 1))
                .collect(Collectors.joining());
        Postings postings = postings("'bodyValue':'" + text.replace("\n", "\\n") + "'");
        assertThat(postings.complete()).isTrue();
        assertThat(postings.terms().keySet().stream()
                        .filter(term -> term.startsWith("word "))
                        .collect(Collectors.toSet()))
                .isEqualTo(java.util.Set.copyOf(AnnotationIndexTerms.words(text)));
    }

    static Stream<Named<String>> huge() {
        return Stream.of(
                Named.of("many words", "'bodyValue':'" + many(300_000, " ", i -> "w" + i) + "'"),
                Named.of("a word that is slow to fold", "'bodyValue':'" + "ß".repeat(2_000_000) + "'"),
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
