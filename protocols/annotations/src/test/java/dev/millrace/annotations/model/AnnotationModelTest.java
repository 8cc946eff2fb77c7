package dev.millrace.annotations.model;

import static dev.millrace.annotations.model.TestDocuments.json;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AnnotationModelTest {
    @Test
    void theW3cTableSaysWhatThePublishedContextSays() throws IOException {
        Path file = Path.of(System.getProperty("millrace.test.data"), "w3c-annotations/anno.jsonld");
        assumeTrue(Files.exists(file), "skipped: the W3C context is absent");
        Json.Obj published =
                JsonInput.parse(Files.readAllBytes(file)).asObject("file").object("@context");
        Map<String, String> prefixes = new HashMap<>();
        published.members().forEach(member -> {
            if (member.value() instanceof Json.Text text && text.value().startsWith("http")) {
                prefixes.put(member.name(), text.value());
            }
        });
        UnaryOperator<String> expand =
                name -> name.contains(":") ? prefixes.get(name.split(":")[0]) + name.split(":")[1] : name;
        Map<String, TermDefinition> expected = new HashMap<>();
        for (Json.Member member : published.members()) {
            if (!prefixes.containsKey(member.name())) {
                Json.Obj term = member.value() instanceof Json.Obj full ? full : Json.object("@id", member.value());
                String coercion = term.text("@id").startsWith("@") ? null : term.text("@type");
                expected.put(
                        member.name(),
                        new TermDefinition(
                                expand.apply(term.text("@id")),
                                coercion == null ? null : expand.apply(coercion),
                                term.get("@container") != null));
            }
        }
        List.of("Composite", "List", "Independents", "assessing")
                .forEach(added -> expected.put(added, TermDefinition.plain(AnnotationModel.OA_NS + added)));

        assertThat(AnnotationModel.W3C.activeContext().prefixes()).isEqualTo(prefixes);
        assertThat(AnnotationModel.W3C.activeContext().terms()).isEqualTo(expected);
    }

    @Test
    void inlineTermsAndUnknownKeysSurviveAConversion() {
        Json.Obj sent = json("""
                {'@context':['http://www.w3.org/ns/anno.jsonld',{'x':'http://x.example/','seen':{'@id':'x:seen','@type':'@id'}}],
                 'target':'http://x.example/t','seen':'http://x.example/s','x:big':12345678901234567890,'x:on':true,
                 'mine':{'body':1.50},'label':'http://www.w3.org/2001/XMLSchema#dateTime'}""");
        AnnotationDocument oa = AnnotationDocument.of(sent, AnnotationModel.W3C).convertTo(AnnotationModel.OA);

        assertThat(JsonLdNodes.without(oa.json(), "@context", "hasTarget"))
                .isEqualTo(JsonLdNodes.without(sent, "@context", "target"));
        assertThat(oa.convertTo(AnnotationModel.W3C).json()).isEqualTo(sent);
    }

    @Test
    void plainTextStaysPlainUnderAKeyThatWouldMakeItAnIriOrATime() {
        AnnotationDocument oa = AnnotationDocument.of(
                json("{'hasTarget':'urn:t','foaf:homepage':'http://x.example/','dcterms:modified':'May'}"),
                AnnotationModel.OA);
        AnnotationDocument w3c = oa.convertTo(AnnotationModel.W3C);
        assertThat(JsonLdNodes.without(w3c.json(), "@context"))
                .isEqualTo(json(
                        "{'target':'urn:t','homepage':{'@value':'http://x.example/'},'modified':{'@value':'May'}}"));
        assertThat(w3c.convertTo(AnnotationModel.OA)).isEqualTo(oa);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            xywh=10,20,30,40                 | pixel 10.0 40.0 20.0 60.0
            xywh=pixel:-1.5,0.1,2,0.2        | pixel -1.5 0.5 0.1 0.3
            xywh=percent:50,50,-10,1e1       | percent 40.0 50.0 50.0 60.0
            t=,20.5                          | npt 0.0 20.5
            t=npt:01:30,1:00:00.25           | npt 90.0 3600.25
            t=smpte-25:0:00:01:05,0:00:02    | npt 1.2 2.0
            t=clock:1970-01-01T00:01:00Z,1970-01-01T01:02:00+01:00 | clock 60.0 120.0
            track=a&t=1%2C2                  | npt 1.0 2.0
            xywh=1,2,3                       | ''
            t=20,10                          | ''
            t=NaN                            | ''
            """)
    void mediaFragmentsAreReadInEveryUnit(String fragment, String expected) {
        assertThat(MediaFragments.regions(fragment).stream()
                        .map(box -> box.space()
                                + Arrays.stream(box.bounds())
                                        .mapToObj(bound -> " " + bound)
                                        .collect(Collectors.joining()))
                        .collect(Collectors.joining()))
                .isEqualTo(expected);
    }
}
