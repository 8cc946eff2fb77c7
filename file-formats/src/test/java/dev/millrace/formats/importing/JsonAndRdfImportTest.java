package dev.millrace.formats.importing;

import static dev.millrace.formats.importing.TestImport.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JsonAndRdfImportTest {
    private static TestImport json(String extension, String singleQuoted, String... flags) {
        return TestImport.of(extension, singleQuoted.replace('\'', '"'), flags);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "[{'id':'@context','namespaces':{'x':'http://example.org/'}},{'id':'x:a','props':{'x:n':1.50},'refs':{'x:r':'x:b'}}]",
                "{'id':'http://example.org/a','props':{'n':1.50},'refs':{'r':'b'}}",
                "[{'@id':'@context','namespaces':{'_':'http://example.org/'}},{'@id':'a','n':1.50,'r':'<b>'}]",
                "{'@id':'a','n':1.50,'r':'<b>'}",
                "{'@graph':[{'@id':'../a','n':{'@value':'1.50','@type':'http://www.w3.org/2001/XMLSchema#decimal'},'r':{'@id':'../b'}}],'@context':{'@vocab':'http://example.org/'}}",
                "# Turtle\n@prefix : <http://example.org/> . :a :n 1.50 ; :r :b .",
                "<http://example.org/a> <http://example.org/r> <http://example.org/b> .\n<http://example.org/a> <http://example.org/n> '1.50'^^<http://www.w3.org/2001/XMLSchema#decimal> ."
            })
    void theFormatIsDetectedFromTheContent(String text) {
        assertThat(json("unknown", text).lines()).containsExactly("<a> {n: 1.50, r: <b>}");
    }

    @Test
    void plainObjectsKeepTheirTypesAndNesting() {
        String record = "{'id':7.0,'big':12345678901234567890,'no':null,'Names':[{'value':'A'},{'value':'B'}]}";
        for (String text : List.of(record, "[" + record + "]", "{'count':1,'tags':['x'],'items':[" + record + "]}")) {
            assertThat(json("json", text, "--title", "names.value").lines())
                    .containsExactly(
                            "<d/7> {wod:title: ['A', 'B'], Names: [{value: 'A'}, {value: 'B'}], big: 12345678901234567890, id: 7.0, no: null}");
        }
    }

    @Test
    void aRepeatedIdIsAVersionInJsonLinesAndAnErrorInAnArray() {
        assertThat(json("jsonl", "{'id':'a','v':1}\n{'id':'a','v':2}").lines())
                .containsExactly("<d/a> {id: 'a', v: 1}", "<d/a> {id: 'a', v: 2}");
        assertThat(refusal(() -> json("json", "[{'id':'a','v':1},\n{'id':'a','v':2}]")))
                .contains("lines 1, 2");
    }

    @Test
    void triplesAreGroupedBySubjectInAnyOrder() {
        assertThat(json(
                                "ttl",
                                "@prefix : <http://example.org/> . :a :n 'x'@sv . :b :n 1 . :a :at [ :n '2'^^:unit ] ; :n 'x'@sv, true .",
                                "--title",
                                "n")
                        .lines())
                .containsExactly(
                        "<a> {wod:title: ['x'@sv, true], at: {n: 2 (unit)}, n: ['x'@sv, true]}",
                        "<b> {wod:title: 1, n: 1}");
    }

    @Test
    void aBlankNodeKeepsItsIdentityAcrossALongJsonLdGraph() {
        String filler = IntStream.range(0, 300)
                .mapToObj(i -> "{'@id':'f" + i + "','n':'" + "x".repeat(1_000) + "'},")
                .collect(Collectors.joining());
        assertThat(json(
                                "jsonld",
                                "{'@context':{'@vocab':'http://example.org/'},'@graph':[{'@id':'a','r':{'@id':'_:b0'}},"
                                        + filler + "{'@id':'_:b0','n':'_:text','r':{'n':1}}]}")
                        .lines())
                .hasSize(301)
                .contains("<d/a> {r: {n: '_:text', r: {n: 1}}}");
    }

    @Test
    void jsonLdKeepsEveryDigitOfANumberAndEveryValueOfALongList() {
        String many = IntStream.range(0, 100).mapToObj(Integer::toString).collect(Collectors.joining(", "));
        assertThat(json(
                                "jsonld",
                                "{'@context':{'@vocab':'http://example.org/'},'@id':'a','big':123456789012345678901234567,"
                                        + "'fine':0.12345678901234567891,'many':[" + many + "]}")
                        .lines())
                .containsExactly("<d/a> {big: 1.23456789012345678901234567E26, fine: 1.2345678901234567891E-1, many: ["
                        + many + "]}");
    }

    @Test
    void errorsNameTheirLineAndNoContextIsFetched() {
        assertThat(refusal(() -> json("jsonl", "{'id':1}\n{'id':2,}"))).contains("line 2");
        assertThat(refusal(() -> json("ttl", "<a> <b> <c> .\n<a> x:b <c> ."))).contains("line 2");
        assertThat(refusal(() -> json("jsonld", "{'@context':'https://example.invalid/c','name':'x'}")))
                .contains("--context 'https://example.invalid/c=FILE'");
        assertThat(json("jsonld", "{'@context':{'n':'http://example.org/n'},'@id':'a','n':1,'other':2}")
                        .notes())
                .singleElement()
                .asString()
                .contains("other");
    }
}
