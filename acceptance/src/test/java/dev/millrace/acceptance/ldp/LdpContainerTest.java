package dev.millrace.acceptance.ldp;

import static dev.millrace.acceptance.ldp.LdpClient.EX;
import static dev.millrace.acceptance.ldp.LdpClient.LDP;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Membership, deletion and size. */
@Tag("ldp")
class LdpContainerTest {
    private final LdpClient site = LdpClient.fresh();

    @Test
    void theTopContainsTheStoresAndAStoreItsDatasets() {
        String store = site.root().replace("site/", "");
        assertThat(site.has(TestHub.shared().http().base() + "/ldp/", "?top ldp:contains <" + store + ">"))
                .isTrue();
        assertThat(site.has(store, "<../> a ldp:BasicContainer; ldp:contains <>"))
                .isTrue();
        site.get(store + "absent/").refused(404);
    }

    @Test
    void anIndirectContainerListsWhatItsMembersAreAbout() {
        site.put("team", "").is(201);
        site.as("IndirectContainer")
                .put(
                        "people",
                        "<> ldp:membershipResource <../team#it>; ldp:hasMemberRelation ex:has; ldp:insertedContentRelation ex:topic .")
                .is(201);
        site.put("people/ann", "<> ex:topic <#me> .").is(201);
        site.assertHolds("team", "<#it> ex:has <people/ann#me> .");
        String tag = site.tag("people/");
        site.replace("people/ann", "<> ex:topic ex:ann .").is(204);
        assertThat(site.objects(site.graph("people/"), EX + "has")).containsExactly(EX + "ann");
        assertThat(site.members("people/")).containsExactly("people/ann");
        assertThat(site.tag("people/")).isNotEqualTo(tag);
        site.patch("team", "DELETE DATA { <#it> ex:has ex:ann }").refused(409);
        site.delete("people/ann").is(204);
        site.assertHolds("team", "");
    }

    @Test
    void anInverseRelationShowsInTheMemberAndTheContainer() {
        site.as("DirectContainer")
                .put("parts/", "<> ldp:membershipResource ex:car; ldp:isMemberOfRelation ex:partOf .")
                .is(201);
        site.put("parts/wheel", "").is(201);
        site.assertHolds("parts/wheel", "<> ex:partOf ex:car .");
        assertThat(site.has("parts/", "<parts/wheel> ex:partOf ex:car")).isTrue();
        site.replace("parts/wheel", site.get("parts/wheel").text()).is(204);
    }

    @Test
    void contradictorySettingsAreRefused() {
        site.put("a/", "<> ldp:hasMemberRelation ex:p; ldp:membershipPredicate ex:q .")
                .refused(409);
        site.put("a/", "<> ldp:hasMemberRelation ex:p; ldp:isMemberOfRelation ex:q .")
                .refused(409);
        site.as("BasicContainer").put("a/", "<> ldp:hasMemberRelation ex:p .").refused(409);
        site.as("BasicContainer").put("a/", "<> a ldp:DirectContainer .").refused(409);
        site.put("a/", "<> ldp:hasMemberRelation ex:p .").is(201);
        site.replace("a/", "<> ldp:hasMemberRelation ex:q .").refused(409);
    }

    @Test
    void aPostThatRacesADeleteLeavesNoOrphan() {
        for (int round = 0; round < 10; round++) {
            String outer = "c" + round + "/";
            site.put(outer, "").is(201);
            site.put(outer + "inner/", "").is(201);
            List<Integer> statuses = ConcurrentRequests.run(5, n -> {
                int status = n == 4 ? site.delete(outer).status() : 201;
                while (status == 201) {
                    status = site.send("POST", outer + "inner/", n % 2 == 0 ? "text/turtle" : "image/png", "")
                            .status();
                }
                return status;
            });
            assertThat(statuses).containsExactly(410, 410, 410, 410, 204);
        }
        assertThat(site.store().uda().get("/datasets/site/entities").ids()).isEmpty();
    }

    @Test
    void aContainersTagFollowsItsMembersAndNotItsNeighbours() {
        site.put("a/", "").is(201);
        Set<String> tags = new HashSet<>(Set.of(site.tag("a/")));
        site.put("ab/", "").is(201);
        site.put("ab/x", "").is(201);
        assertThat(tags.add(site.tag("a/"))).isFalse();
        site.put("a/x", "").is(201);
        assertThat(tags.add(site.tag("a/"))).isTrue();
        site.delete("a/x").is(204);
        assertThat(tags.add(site.tag("a/"))).isTrue();
        site.store().put("site", "{'id':'" + site.url("a/y") + "'}");
        assertThat(tags.add(site.tag("a/"))).isTrue();
    }

    @Test
    void aLargeContainerStreamsAndTakesAMemberWithOneChange() {
        int size = 10_000;
        site.put("big/", "").is(201);
        site.put("next", "").is(201);
        site.store()
                .put(
                        "site",
                        IntStream.range(0, size)
                                .mapToObj(n -> "{'id':'" + site.url("big/" + n) + "'}")
                                .toArray(String[]::new));
        String token = site.store().changes("site", "").token();
        String added = site.create("big/", "");
        assertThat(site.store().changes("site", "&since=" + token).ids()).containsExactly(added);
        for (String type : List.of("text/turtle", "application/n-triples")) {
            TestResponse whole = site.with("Accept", type).get("big/");
            assertThat(whole.header("Transfer-Encoding")).isEqualTo("chunked");
            assertThat(site.objects(LdpClient.graph(whole), LDP + "contains")).hasSize(size + 1);
        }
        assertThat(site.with("Accept", "application/ld+json").get("big/").json().findValues(LDP + "contains").stream()
                        .mapToInt(tools.jackson.databind.JsonNode::size)
                        .sum())
                .isEqualTo(size + 1);
        assertThat(site.members("")).containsExactly("big/", "next");
    }
}
