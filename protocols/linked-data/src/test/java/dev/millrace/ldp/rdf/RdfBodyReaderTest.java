package dev.millrace.ldp.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.ldp.terse.TerseReader;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import java.util.Set;
import org.apache.jena.graph.Triple;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RdfBodyReaderTest {
    private static final String BASE = "http://example.org/c/";

    @Test
    void echoedProvenanceIsNoContent() {
        assertThatThrownBy(() -> read("'dc:creator':'me','dc:modified':'2020','name':'x'"))
                .hasMessageContaining("defines 'name'");
    }

    @Test
    void undefinedKeysAreNamedAtAnyDepthButDataIsNot() {
        assertThat(UndefinedTerms.of(json(
                                "'e:a':{'näme':1},'map':{'en':'x'},'raw':{'k':1},'e:b':{'@value':{'k':1},'@type':'@json'},"
                                        + "'e:c':{'@context':{'in':'e:in'},'in':1},'in':2"))
                        .headerValue())
                .isEqualTo("n%C3%A4me, in");
        assertThat(UndefinedTerms.of(json("'e:a':1")).headerValue()).isNull();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
    'e:a':{'@value':12345678901234567890123,'@type':'xsd:integer'} | 12345678901234567890123
    'int':12345678901234567890123                                  | 12345678901234567890123
    'e:a':{'@value':10.5,'@type':'xsd:decimal'}                    | 10.5
    'e:a':0.30000000000000004                                      | 3.0000000000000004E-1
    'e:a':10.5                                                     | 1.05E1
    """)
    void aNativeNumberKeepsItsDigits(String member, String turtle) {
        assertThat(read(member)).isEqualTo(TestGraphs.turtle(BASE, "<> ex:a " + turtle + " ."));
    }

    @ParameterizedTest
    @ValueSource(strings = {"'@id':'one'", "'e:age':4,'nme':'x'", "'e:age':[]", "'@reverse':{'e:a':1}"})
    void aQueryIgnoresNoCondition(String members) {
        assertThatThrownBy(() ->
                        TerseReader.example(parse("{'@context':{'e':'urn:e:'}," + members + "}"), BASE, Limits.DEFAULT))
                .hasMessageContaining("query");
    }

    @Test
    void aRespelledValueKeepsItsStoredSpelling() {
        String time = "<> ex:t '2020-01-01T00:00:00%s'^^<http://www.w3.org/2001/XMLSchema#dateTime>; ";
        Set<Triple> stored = TestGraphs.turtle(BASE, time.formatted(".500Z") + "ex:d 1.5E0; ex:n 1 .");
        Set<Triple> sent = TestGraphs.turtle(BASE, time.formatted(".500000+00:00") + "ex:d 1.5e+00; ex:n 1.0 .");
        assertThat(TripleSets.withSpellingsOf(stored, sent))
                .isEqualTo(TestGraphs.turtle(BASE, time.formatted(".500Z") + "ex:d 1.5E0; ex:n 1.0 ."));
    }

    private static Set<Triple> read(String members) {
        return RdfBodyReader.jsonLd(json(members), BASE, Limits.DEFAULT);
    }

    private static Json json(String members) {
        return parse(
                "{'@context':{'e':'http://example.org/','dc':'http://purl.org/dc/terms/','xsd':'http://www.w3.org/2001/XMLSchema#',"
                        + "'int':{'@id':'e:a','@type':'xsd:integer'},'map':{'@id':'e:m','@container':'@language'},'raw':{'@id':'e:r','@type':'@json'}},'@id':'',"
                        + members + "}");
    }

    private static Json parse(String singleQuoted) {
        return JsonInput.parse(singleQuoted.replace('\'', '"').getBytes(UTF_8));
    }
}
