package dev.millrace.annotations.model;

import static dev.millrace.annotations.model.TestDocuments.annotation;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AnnotationTurtleTest {
    private static final String URL = "http://example.org/w3c/notes/a";

    @Test
    void anAnnotationSurvivesARoundTrip() {
        AnnotationDocument document = annotation("""
                'motivation':'commenting','created':'2020-01-01T00:00:00Z','body':{'type':'Choice','items':['urn:b','urn:a']},
                'target':{'source':'urn:s','selector':{'type':'TextPositionSelector','start':1,'end':2}}""").withId(URL);

        assertThat(read(AnnotationTurtleWriter.write(document, URL))).isEqualTo(document.json());
        String respelled = new String(AnnotationTurtleWriter.write(document, URL), UTF_8).replace("00Z", "00+00:00");
        assertThat(read(respelled.getBytes(UTF_8))).isEqualTo(document.json());
    }

    @ParameterizedTest
    @CsvSource({
        "10.5, 1.05E1, double",
        "1.0, 1, integer",
        "1e3, 1000, integer",
        "-0, 0, integer",
        "1e21, 1.0E21, double"
    })
    void aNumberIsTheLiteralThatItIsInJsonLd(String number, String lexical, String type) {
        assertThat(new String(AnnotationTurtleWriter.write(annotation("'urn:n':" + number), URL), UTF_8))
                .contains('"' + lexical + "\"^^xsd:" + type);
    }

    @Test
    void aLongKeyIsWrittenOnceForAllItsValues() {
        AnnotationDocument document =
                annotation("'urn:" + "x".repeat(8_000) + "':[" + many(1_000, n -> "{'value':'" + n + "'}") + "]");

        assertThat(AnnotationTurtleWriter.write(document, URL).length).isLessThan(100_000);
    }

    @Test
    void aLongChainOfBlankNodesNeedsNoDeepStack() {
        AnnotationDocument document = annotation("'target':'_:n0','@included':["
                + many(5_000, n -> "{'id':'_:n" + n + "','source':'_:n" + (n + 1) + "'}") + "]");

        assertThat(new String(AnnotationTurtleWriter.write(document, URL), UTF_8))
                .contains("oa:hasSource _:b5000 ");
    }

    @Test
    void aSyntaxErrorNamesItsPosition() {
        assertThatThrownBy(() -> read("\n<> a ;".getBytes(UTF_8)))
                .hasMessageStartingWith("the body is not Turtle: '[line: 2, col: 6 ]");
    }

    private static Json.Obj read(byte[] turtle) {
        return AnnotationTurtleReader.read(new String(turtle, UTF_8), URL, AnnotationModel.W3C, Limits.DEFAULT);
    }

    private static String many(int count, IntFunction<String> item) {
        return IntStream.range(0, count).mapToObj(item).collect(Collectors.joining(","));
    }
}
