package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestResponse.tree;
import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.RealData;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

@Tag("core")
class RealDataTest {
    /** A hub of its own, as merged feeds on the shared one would have to read past all of this. */
    private static final TestHub HUB = new TestHub("--no-fsync");

    private final TestStore store = HUB.store("one", "two");

    @BeforeAll
    static void start() {
        HUB.start();
    }

    @AfterAll
    static void stop() {
        HUB.close();
    }

    private static String entity(String id, Object props, Map<String, String> refs) {
        return TestResponse.JSON.writeValueAsString(Map.of("id", id, "props", props, "refs", refs));
    }

    private static List<CSVRecord> csv(String name) throws IOException {
        return CSVFormat.DEFAULT
                .builder()
                .setHeader()
                .get()
                .parse(new java.io.StringReader(RealData.text(name)))
                .getRecords();
    }

    private static JsonNode post(TestHttpClient http, String dataset, Stream<String> entities) {
        String body = entities.collect(
                Collectors.joining(",", "[{\"id\":\"@context\",\"namespaces\":{\"_\":\"" + EX + "\"}},", "]"));
        return http.send("POST", "/datasets/" + dataset + "/entities", body)
                .is(200)
                .json();
    }

    @Test
    void twoSourcesOfCountriesMergeWithTheirDisagreements() throws IOException {
        post(
                store.uda(),
                "one",
                RealData.text("geonames/countryInfo.txt")
                        .lines()
                        .filter(line -> line.matches("[A-Z]{2}\t.*"))
                        .map(line -> line.split("\t", -1))
                        .map(row -> entity(row[0], Map.of("name", row[4], "capital", row[5]), Map.of())));
        post(
                store.uda(),
                "two",
                csv("ourairports/countries.csv").stream()
                        .map(row -> entity(row.get("code"), Map.of("name", row.get("name")), Map.of())));

        assertThat(TestStore.bare(store.query("subject=" + EX + "CZ").entities().get(0)))
                .isEqualTo(tree("{'@id':'CZ','name':['Czechia','Czech Republic'],'capital':'Prague'}"));
        Map<String, JsonNode> names = new HashMap<>();
        store.wod()
                .get("/changes?expand=true")
                .entities()
                .forEach(country -> names.put(TestResponse.id(country), country.get(EX + "name")));
        assertThat(names.values())
                .filteredOn(JsonNode::isArray)
                .hasSize(247)
                .filteredOn(both -> both.size() == 2)
                .hasSize(17);
    }

    @Test
    void aWorldBankCountryResolvesToItsTransparencyUri() {
        Map.of("one", "worldbank", "two", "transparency")
                .forEach((dataset, source) -> post(
                        store.uda(),
                        dataset,
                        RealData.text("dbpedia-links/" + source + "_links.nt")
                                .lines()
                                .map(triple -> triple.replaceAll("[<>]", "").split(" "))
                                .map(triple -> entity(triple[0], Map.of(), Map.of(triple[1], triple[2])))));
        String worldBank = "http://worldbank.270a.info/classification/country/CZ";

        assertThat(store.query("sameas=both&subject=" + worldBank)
                        .entities()
                        .get(0)
                        .get(Vocabulary.OWL_SAME_AS))
                .isEqualTo(tree("['<" + worldBank + ">','<http://transparency.270a.info/classification/country/CZ>']"));
        store.query("sameas=true&subject=" + worldBank).refused(404);
    }

    @Test
    void allOfGeoNamesLoadsAndTheFeedReturnsEachEntityOnce() throws IOException {
        Stream<String> regions = Stream.of("admin1.json", "admin2.json.gz")
                .flatMap(file -> TestResponse.JSON
                        .readTree(RealData.text("geonames/" + file))
                        .valueStream())
                .map(row -> entity(row.get("code").asString(), Map.of("name", row.get("name")), Map.of()));
        Stream<String> cities = RealData.text("geonames/cities500.txt.gz")
                .lines()
                .map(line -> line.split("\t", -1))
                .map(row -> entity(
                        row[0],
                        Map.of("name", row[1], "population", Long.valueOf(row[14])),
                        Map.of("country", row[8], "admin1", row[8] + "." + row[10])));

        assertThat(post(store.uda(), "one", Stream.concat(regions, cities))
                        .get("changed")
                        .asInt())
                .isEqualTo(251_076);

        Set<String> ids = new HashSet<>();
        try (InputStream feed = TestHttpClient.exchange(
                        store.uda().request("/datasets/one/changes").build(), HttpResponse.BodyHandlers.ofInputStream())
                .body()) {
            new EntityReader(
                            Dialect.UDA,
                            new Context("", Limits.NONE),
                            (entity, etag) -> assertThat(ids.add(entity.id())).isTrue())
                    .readDocument(feed);
        }
        assertThat(ids).hasSize(251_076);
        Wait.until("the views", () -> store.uda().get("/datasets/one").status() == 200);
        assertThat(store.query("connected-to=" + EX + "US&by=" + EX + "country").ids())
                .hasSize(21_140);
    }

    @Test
    void aFullSyncOfTodaysRegionsOverThoseOf2021GivesTheKnownDifferences() throws IOException {
        assertThat(syncRegions("regions-2021-11-02.csv").get("deleted").asInt()).isZero();
        long before = store.uda()
                .get("/datasets/one")
                .json()
                .get("props")
                .get("ns0:items")
                .asLong();

        JsonNode counts = syncRegions("regions.csv");

        long added = store.uda()
                        .get("/datasets/one")
                        .json()
                        .get("props")
                        .get("ns0:items")
                        .asLong()
                - before;
        assertThat(List.of(
                        added,
                        counts.get("changed").asLong() - added,
                        counts.get("deleted").asLong()))
                .containsExactly(309L, 3_331L, 285L);
        assertThat(syncRegions("regions.csv"))
                .isEqualTo(tree("{'received':3987,'changed':0,'unchanged':3987,'deleted':0}"));
    }

    private JsonNode syncRegions(String file) throws IOException {
        TestHttpClient sync = store.uda()
                .with(
                        "universal-data-api-full-sync-id",
                        "regions",
                        "universal-data-api-full-sync-start",
                        "true",
                        "universal-data-api-full-sync-end",
                        "true");
        return post(
                sync,
                "one",
                csv("ourairports/" + file).stream().map(row -> entity(row.get("id"), row.toMap(), Map.of())));
    }

    @Test
    void theRorStreamReplaysToItsOrganisationsWithTheirHistories() {
        List<String> lines = RealData.text("ror/changes.jsonl.gz").lines().toList();
        Map<String, List<JsonNode>> sample = new HashMap<>();
        for (int from = 0; from < lines.size(); from += 5_000) {
            post(
                    store.uda(),
                    "one",
                    lines.subList(from, Math.min(lines.size(), from + 5_000)).stream()
                            .map(line -> {
                                ObjectNode organisation = (ObjectNode) TestResponse.JSON.readTree(line);
                                String id = organisation.remove("id").asString();
                                List<JsonNode> versions = id.endsWith("00") || id.endsWith("42")
                                        ? sample.computeIfAbsent(id, unused -> new ArrayList<>())
                                        : new ArrayList<>();
                                if (versions.isEmpty() || !versions.get(0).equals(organisation)) {
                                    versions.add(0, organisation);
                                }
                                return entity(id, organisation, Map.of());
                            }));
        }

        Wait.until("the views", () -> store.uda().get("/datasets/one").status() == 200);
        assertThat(store.uda().get("/datasets/one").json().get("entities").asInt())
                .isEqualTo(35_990);
        assertThat(sample.values()).anyMatch(versions -> versions.size() > 2);
        sample.forEach((id, versions) -> assertThat(store.uda()
                        .get("/datasets/one/entities/history?expand=true&id=" + id)
                        .entities())
                .extracting(version -> TestStore.bare(version.get("props")))
                .isEqualTo(versions));
    }
}
