package dev.millrace.processor.subject;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.views.SearchText;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TextIndexTest {
    private static final String LABEL = Vocabulary.RDFS + "label";
    private TextIndex index;

    @BeforeEach
    void open(@TempDir Path directory) {
        index = new TextIndex(directory, new UnindexedReporter(new SimpleMeterRegistry()));
    }

    @AfterEach
    void close() {
        index.close();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                LABEL,
                "http://www.w3.org/2004/02/skos/core#prefLabel",
                "http://purl.org/dc/terms/title",
                "http://schema.org/name",
                "https://schema.org/name",
                Vocabulary.TITLE
            })
    void aLabelRanksAsATitleAndAChildsBelowIt(String property) {
        Value child = new Value.Child(Entity.builder("").text(property, "Oslo").build());
        Value nested = new Value.Items(List.of(
                new Value.Text("x"),
                new Value.Child(Entity.builder("urn:inner").put("urn:p", child).build())));
        put(Entity.builder("urn:described").text(Vocabulary.DESCRIPTION, "Oslo"));
        put(Entity.builder("urn:parent").put("urn:p", child));
        put(Entity.builder("urn:parent-large")
                .text("urn:a", "x".repeat(100_000))
                .put("urn:p", nested));
        put(Entity.builder("urn:tagged").put(property, new Value.Tagged("Oslo kommune", "no", null)));
        put(Entity.builder("urn:unsearched").text("urn:name", "Oslo"));
        assertThat(search("oslo", false))
                .containsExactly("urn:tagged", "urn:parent", "urn:parent-large", "urn:described");
    }

    @Test
    void furtherLabelsDoNotMakeATitleLonger() {
        Value languages = new Value.Items(Stream.of("Oslo", "Осло", "Όσλο", "Osló")
                .<Value>map(Value.Text::new)
                .toList());
        put(Entity.builder("urn:a").text(Vocabulary.TITLE, "Oslo Airport"));
        put(Entity.builder("urn:b").put(LABEL, languages));
        put(Entity.builder("urn:c").text(Vocabulary.TITLE, "Oslo").text(LABEL, "The capital of Norway, Oslo"));
        assertThat(search("oslo", false)).containsExactly("urn:b", "urn:c", "urn:a");
    }

    @Test
    void aPrefixRanksByFieldThenWholeWordThenLength() {
        put(Entity.builder("urn:a").text(Vocabulary.DESCRIPTION, "Berg"));
        put(Entity.builder("urn:b").text(Vocabulary.TITLE, "Bergen Airport"));
        put(Entity.builder("urn:c").text(Vocabulary.TITLE, "Bergen"));
        put(Entity.builder("urn:d").text(Vocabulary.TITLE, "Berg am Laim"));
        assertThat(search("berg", true)).containsExactly("urn:d", "urn:c", "urn:b", "urn:a");
        assertThat(search("berg", false)).containsExactly("urn:d", "urn:a");
        assertThat(search("berg\0", false)).containsExactly("urn:d", "urn:a");
    }

    @Test
    void wordsThatStandTogetherRankFirst() {
        put(Entity.builder("urn:a").text(Vocabulary.TITLE, "大学と東京"));
        put(Entity.builder("urn:b").text(Vocabulary.TITLE, "東京大学病院"));
        assertThat(search("東京大学", false)).containsExactly("urn:b", "urn:a");
    }

    @Test
    void theLongestSearchFitsLucenesLimit() {
        String text =
                IntStream.range(0, 32)
                                .mapToObj(n -> "a" + n + "-b" + n + "-c" + n)
                                .collect(Collectors.joining(" ")) + "-d";
        put(Entity.builder("urn:a").text(Vocabulary.TITLE, text));
        assertThat(search(text, true)).containsExactly("urn:a");
    }

    @Test
    void anHtmlLiteralIsReadAsText() {
        put(Entity.builder("urn:a")
                .put(Vocabulary.DESCRIPTION, new Value.Typed("<em>Caf&eacute;</em>", Vocabulary.RDF + "HTML")));
        assertThat(search("cafe", false)).containsExactly("urn:a");
        assertThat(search("em", false)).isEmpty();
    }

    private void put(Entity.Builder builder) {
        Entity entity = builder.build();
        index.update(entity.id(), new Part(1, 1, Encoded.of(entity)), false);
    }

    private List<String> search(String words, boolean prefix) {
        return index.search(new long[] {1}, SearchText.fromWire(new SearchText(words, prefix).toWire()), 10).stream()
                .map(SubjectShard.SearchHit::id)
                .toList();
    }
}
