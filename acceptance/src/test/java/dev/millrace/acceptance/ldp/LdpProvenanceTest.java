package dev.millrace.acceptance.ldp;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** The hub's creator and time of the last change are defaults, and a document's own are kept. */
@Tag("ldp")
class LdpProvenanceTest {
    private static final String DCTERMS = "http://purl.org/dc/terms/";
    private final LdpClient site = LdpClient.fresh();

    @Test
    void theHubsTimeIsKnownInAnySpellingAndFromAnEarlierVersion() {
        site.put("a", "").is(201);
        Instant first = modified();
        String respelled = "<> dcterms:modified '"
                + first.atOffset(ZoneOffset.ofHours(2))
                        .format(DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSSSSSxxx"))
                + "'^^xsd:dateTime; ex:n ";
        for (int n = 1; n <= 2; n++) {
            site.replace("a", respelled + n + " .").is(204);
            site.assertHolds("a", "<> ex:n " + n + " .");
            assertThat(site.store().changes("site", "").text()).doesNotContain("modified");
        }
    }

    @Test
    void aDocumentsOwnCreatorAndDatesReplaceTheHubsUntilTheyAreRemoved() {
        site.put(
                        "a",
                        "<> dcterms:creator ex:ann, [ ex:name 'Bob' ]; dcterms:created '2001'; dcterms:modified '2002-03-04'^^xsd:date .")
                .is(201);
        assertThat(values("creator")).hasSize(2).contains(LdpClient.EX + "ann");
        assertThat(values("modified")).singleElement().asString().contains("2002-03-04");
        assertThat(site.get("a").text() + site.get("?firstPage").text()).doesNotContain("anonymous");
        site.patch("a", "INSERT DATA { <> ex:p 1 }").is(204);
        assertThat(values("modified")).singleElement().asString().contains("2002-03-04");
        site.replace("a", "<> dcterms:creator 'Cy' .").is(204);
        assertThat(values("creator")).containsExactly("\"Cy\"");
        assertThat(modified()).isAfter("2020-01-01T00:00:00Z");
        site.replace("a", "").is(204);
        assertThat(values("creator")).containsExactly("\"anonymous\"");
        site.patch("a", "INSERT DATA { <> dcterms:creator ex:ann }").is(204);
        assertThat(values("creator")).containsExactly("\"anonymous\"", LdpClient.EX + "ann");
    }

    @Test
    void aPatchReplacesTheDefaults() {
        site.put("a", "").is(201);
        site.terse("PATCH", "a", "{'@id':'','" + DCTERMS + "creator':'Ann','" + DCTERMS + "modified':'1999'}")
                .is(204);
        assertThat(values("creator")).containsExactly("\"Ann\"");
        assertThat(values("modified")).containsExactly("\"1999\"");
    }

    @Test
    void aTimeThatAnotherProtocolWroteSurvivesAPatch() {
        site.store().put("site", "{'id':'" + site.url("a") + "','props':{'" + DCTERMS + "modified':'1999'}}");
        site.patch("a", "INSERT DATA { <> ex:p 1 }").is(204);
        assertThat(values("modified")).containsExactly("\"1999\"");
    }

    @Test
    void aRespelledMembershipTripleIsNoChange() {
        site.as("IndirectContainer")
                .put("c/", "<> ldp:hasMemberRelation ex:has; ldp:insertedContentRelation ex:n .")
                .is(201);
        site.put("c/a", "<> ex:n 1e3 .").is(201);
        String tag = site.tag("c/");
        site.replace("c/", "<> ex:has '1000.0'^^xsd:double .").is(204);
        assertThat(site.tag("c/")).isEqualTo(tag);
    }

    private List<String> values(String name) {
        return site.objects(site.graph("a"), DCTERMS + name);
    }

    private Instant modified() {
        assertThat(values("modified")).hasSize(1);
        return Instant.parse(values("modified").get(0).split("\"", -1)[1]);
    }
}
