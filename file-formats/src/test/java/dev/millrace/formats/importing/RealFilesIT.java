package dev.millrace.formats.importing;

import static dev.millrace.formats.importing.TestImport.dataFile;
import static dev.millrace.formats.importing.TestImport.refusal;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.TripleWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.apache.jena.graph.Graph;
import org.apache.jena.rdf.model.Model;
import org.apache.jena.rdf.model.Resource;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.vocabulary.RDF;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RealFilesIT {
    private static final String TURTLE_BASE = "https://w3c.github.io/rdf-tests/rdf/rdf11/rdf-turtle/";

    @ParameterizedTest
    @ValueSource(
            strings = {
                "comma_in_quotes",
                "empty",
                "empty_crlf",
                "escaped_quotes",
                "json",
                "newlines",
                "quotes_and_newlines",
                "simple",
                "simple_crlf",
                "utf8"
            })
    void csvSpectrumGivesItsExpectedJson(String name) {
        assertThat(TestImport.of(dataFile("csv-spectrum/csvs/" + name + ".csv"), "--id", "{#}", "--verbatim")
                        .entities())
                .isNotEmpty()
                .isEqualTo(TestImport.of(dataFile("csv-spectrum/json/" + name + ".json"), "--id", "{#}")
                        .entities());
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            geonames/countryInfo.txt | iso | 252 | iso: 'NA', iso-numeric: '516'
            geonames/countries.jsonl | iso_alpha2 | 250 | iso_numeric: '020'
            geonames/admin1.json | code | 3865 | <d/AD.06> {code: 'AD.06', name: 'Sant Julià de Loria'}
            ourairports/regions.csv | id | 3987 | local_code: '02', name: 'Canillo Parish'
            ourairports/airports.json.gz | id | 5210 | name: 'Aleknagik / New Airport'
            natural-earth/countries.csv | ADM0_A3 | 177 | iso_a2: 'NA'
            tate/artist_data.csv | id | 3532 | <d/0> {dates: '1852–1911'
            """)
    void recordsAreAllThere(String file, String id, int count, String sample) {
        assertThat(TestImport.of(dataFile(file), "--id", id).lines())
                .hasSize(count)
                .anyMatch(line -> line.contains(sample));
    }

    /** Some copies of the suite have lost this file's carriage returns, so they are put in here. */
    @Test
    void aCarriageReturnInsideACellIsKept() throws IOException {
        String text = Files.readString(dataFile("csv-spectrum/csvs/newlines_crlf.csv"))
                .replaceAll("\r?\n", "\r\n");
        assertThat(TestImport.of("csv", text, "--id", "{#}").entities())
                .isEqualTo(TestImport.of(dataFile("csv-spectrum/json/newlines_crlf.json"), "--id", "{#}")
                        .entities());
    }

    @Test
    void countriesWithNoCodeAreNotMerged() {
        Path file = dataFile("natural-earth/countries.csv");
        assertThat(refusal(() -> TestImport.of(file, "--id", "ISO_A2")))
                .containsPattern("/-99' is on lines \\d+, \\d+, \\d+, \\d+,");
        assertThat(TestImport.of(file, "--id", "ISO_A2", "--null", "-99", "--empty-ids", "skip")
                        .entities())
                .hasSize(173);
    }

    @Test
    void turtleGivesTheGraphsOfTheW3cSuite() {
        Path folder = dataFile("w3c-rdf-tests/rdf-turtle");
        Model manifest = RDFParser.source(folder.resolve("manifest.ttl"))
                .base(TURTLE_BASE)
                .toModel();
        Map<String, Integer> passed = new TreeMap<>();
        List<String> failed = new ArrayList<>();
        String mf = "http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#";
        manifest.listStatements(null, manifest.createProperty(mf + "action"), (Resource) null)
                .forEach(action -> {
                    String url = action.getResource().getURI();
                    String kind = action.getSubject()
                            .getPropertyResourceValue(RDF.type)
                            .getLocalName();
                    Resource result =
                            action.getSubject().getPropertyResourceValue(manifest.createProperty(mf + "result"));
                    boolean right;
                    try {
                        Graph graph = graph(
                                TestImport.of(folder.resolve(url.substring(TURTLE_BASE.length())), "--base", url));
                        right = !kind.contains("Negative")
                                && (result == null
                                        || graph.isIsomorphicWith(RDFParser.source(folder.resolve(
                                                        result.getURI().substring(TURTLE_BASE.length())))
                                                .toGraph()));
                    } catch (Problem refused) {
                        right = kind.contains("Negative");
                    }
                    if (right) {
                        passed.merge(kind, 1, Integer::sum);
                    } else {
                        failed.add(url.substring(TURTLE_BASE.length()));
                    }
                });
        // An empty file is refused in every format, because that is what a failed export leaves behind.
        assertThat(failed).containsExactly("turtle-syntax-file-01.ttl");
        assertThat(passed.values()).containsExactly(145, 94, 73);
    }

    @Test
    void languagesAndDatatypesSurvive() {
        Path file = dataFile("libris/countries.ttl");
        Graph graph = graph(TestImport.of(file));
        assertThat(graph.size()).isEqualTo(1_686);
        assertThat(graph.isIsomorphicWith(RDFParser.source(file).toGraph())).isTrue();
    }

    /** The triples, with Skolem URIs turned back into blank nodes. */
    private static Graph graph(TestImport imported) {
        TripleWriter writer = new TripleWriter();
        String triples = imported.entities().stream().map(writer::write).collect(Collectors.joining());
        return RDFParser.fromString(triples.replaceAll("<[^<>]*/genid/([^<>]*)>", "_:g$1"), Lang.NTRIPLES)
                .toGraph();
    }
}
