package dev.millrace.acceptance.ldp;

import static dev.millrace.acceptance.harness.TestHttpClient.encode;
import static dev.millrace.acceptance.harness.TestResponse.tree;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestStore;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.JsonNode;

/** A resource is an entity, and an entity under a container's URL is a resource. */
@Tag("ldp")
class LdpEntityMappingTest {
    @Test
    void aResourceComesDownTheFeedsAndIsFoundByEveryQuery() {
        LdpClient site = LdpClient.fresh();
        TestStore store = site.store();
        String url = site.create(
                "", "<> ex:age 41; ex:knows ex:bob; ex:home [ ex:city 'Oslo' ]; dcterms:title 'Fjord crossing' .");
        JsonNode entity = TestStore.bare(store.changes("site", "").entities().get(0));
        assertThat(entity.get("id").asString()).isEqualTo(url);
        assertThat(entity.get("refs")).isEqualTo(tree("{'knows':'bob'}"));
        assertThat(entity.at("/props/age").asInt()).isEqualTo(41);
        assertThat(entity.at("/props/home/props/city").asString()).isEqualTo("Oslo");
        assertThat(store.wod().get("/datasets/site/changes?expand=true").ids()).containsExactly(url);
        for (String query :
                List.of("subject=" + encode(url), "connected-to=" + encode(LdpClient.EX + "bob"), "text=fjord")) {
            assertThat(store.query(query).ids()).as(query).containsExactly(url);
        }
        site.replace(url, "<> ex:age 42 .").is(204);
        site.delete(url).is(204);
        assertThat(store.wod()
                        .get("/datasets/site/entities/history?id=" + encode(url))
                        .entities())
                .hasSize(3);
        assertThat(store.changes("site", "&latestOnly=true")
                        .entities()
                        .get(0)
                        .get("deleted")
                        .asBoolean())
                .isTrue();
    }

    @Test
    void anEntityIsAMemberOfTheNearestContainerAboveIt() {
        LdpClient site = LdpClient.fresh();
        site.put("c/", "").is(201);
        site.store()
                .put(
                        "site",
                        Stream.of("c/Zürich West", "c/deep/er", "loose/x")
                                .map(path -> "{'id':'" + site.url(path) + "','props':{'n':1}}")
                                .toArray(String[]::new));
        assertThat(site.members("c/")).containsExactly("c/Zürich%20West", "c/deep/er");
        assertThat(site.members("")).containsExactly("c/", "loose/x");
        site.patch("c/Z%C3%BCrich%20West", "INSERT DATA { <> ex:m 2 }").is(204);
        assertThat(TestStore.bare(site.store()
                                .uda()
                                .get("/datasets/site/entities?id=" + encode(site.url("c/Zürich West")))
                                .json())
                        .get("props"))
                .isEqualTo(tree("{'m':2,'n':1}"));
        site.delete("c/").is(204);
        assertThat(site.store().uda().get("/datasets/site/entities?expand=true").ids())
                .containsExactly(site.url("loose/x"));
    }

    @Test
    void aPatchLeavesOtherMembersExactlyAsAnotherProtocolWroteThem() {
        LdpClient site = LdpClient.fresh();
        site.store()
                .put("site", "{'id':'" + site.url("a") + "','props':{'p':[3,1,1,null],'q':['x']},'refs':{'r':['b']}}");
        site.patch("a", "INSERT DATA { <> ex:s true }").is(204);
        JsonNode entity = TestStore.bare(
                site.store().changes("site", "&latestOnly=true").entities().get(0));
        assertThat(entity.get("props")).isEqualTo(tree("{'p':[3,1,1,null],'q':['x'],'s':true}"));
        assertThat(entity.get("refs")).isEqualTo(tree("{'r':['b']}"));
    }

    @Test
    void anEditInTurtleKeepsWhatTurtleDoesNotShow() {
        LdpClient site = LdpClient.fresh();
        site.store()
                .put("site", "{'id':'" + site.url("a") + "','props':{'n':null,'e':[],'p':[1,null]},'refs':{'r':[]}}");
        site.replace("a", site.get("a").text() + "<> ex:s true .").is(204);
        JsonNode entity = TestStore.bare(
                site.store().changes("site", "&latestOnly=true").entities().get(0));
        assertThat(entity.get("props")).isEqualTo(tree("{'n':null,'e':[],'p':[1,null],'s':true}"));
        assertThat(entity.get("refs")).isEqualTo(tree("{'r':[]}"));
    }

    @Test
    void aBinarysBytesGoWithItsDescriptionInEveryProtocol() {
        LdpClient site = LdpClient.fresh();
        TestStore store = site.store();
        Stream.of("uda", "wod", "replaced", "restored")
                .forEach(name -> site.send("PUT", name, "text/plain", name).is(201));
        String description = store.uda()
                .get("/datasets/site/entities?id=" + encode(site.url("restored")))
                .text();
        assertThat(store.put("site", "{'id':'" + site.url("uda") + "','deleted':true}")
                        .get("deleted")
                        .asInt())
                .isOne();
        store.putWod("site", "{'@id':'" + site.url("wod") + "','@deleted':true}")
                .is(200);
        store.put("site", "{'id':'" + site.url("replaced") + "','props':{'p':1}}");
        store.put("site", "{'id':'" + site.url("restored") + "','deleted':true}", description);
        assertThat(store.uda().get("/datasets/site/entities?expand=true").ids())
                .containsExactly(
                        site.url("replaced"), site.url("restored"), "urn:millrace:content:" + site.url("restored"));
        assertThat(site.get("restored").text()).isEqualTo("restored");
    }

    @Test
    void aFullSyncKeepsTheBytesOfTheBinariesThatItDescribes() {
        LdpClient site = LdpClient.fresh();
        TestStore store = site.store();
        Stream.of("kept", "dropped")
                .forEach(name -> site.send("PUT", name, "text/plain", name).is(201));
        String description = store.uda()
                .get("/datasets/site/entities?id=" + encode(site.url("kept")))
                .text();
        store.uda()
                .with("universal-data-api-full-sync-id", "s")
                .with("universal-data-api-full-sync-start", "true")
                .with("universal-data-api-full-sync-end", "true")
                .post("/datasets/site/entities", TestStore.body(description))
                .is(200);
        assertThat(store.uda().get("/datasets/site/entities?expand=true").ids())
                .containsExactly(site.url("kept"), "urn:millrace:content:" + site.url("kept"));
        assertThat(site.get("kept").text()).isEqualTo("kept");
    }

    @Test
    void resourcesFollowARenamedDataset() {
        LdpClient site = LdpClient.fresh();
        site.put("a", "<> ex:p <#x> .").is(201);
        site.store()
                .uda()
                .send("PATCH", "/datasets/site", "{\"ID\":\"renamed\"}")
                .is(200);
        site.assertHolds(site.url("a").replace("/site/", "/renamed/"), "<> ex:p <#x> .");
    }

    @Test
    void resourcesFollowTheHubToAnotherUrl() {
        try (TestHub hub = new TestHub("--no-fsync")
                .environment("MILLRACE_PUBLIC_URL", "https://old.example/hub")
                .start()) {
            LdpClient site = LdpClient.on(hub.http(), hub.store("site"));
            String old = site.root().replace(hub.http().base(), "https://old.example/hub");
            site.put("c/", "<> ldp:membershipResource <../owner>; ldp:hasMemberRelation ex:has .")
                    .is(201);
            assertThat(site.put("c/a", "<> ex:next <b> .").header("Location")).isEqualTo(old + "c/a");
            site.put("owner", "").is(201);
            site.send("PUT", "c/text", "text/plain", "bytes").is(201);
            site.put("gone", "").is(201);
            site.delete("gone").is(204);
            LdpClient loaded = LdpClient.on(hub.http(), hub.store("site"));
            loaded.store()
                    .put(
                            "site",
                            "{'id':'" + loaded.url("x").replace(hub.http().base(), "https://old.example/hub") + "'}");
            hub.stop();
            hub.environment("MILLRACE_PUBLIC_URL", hub.http().base())
                    .environment("MILLRACE_TERSE_PATCH", "merge")
                    .start();

            site.assertHolds("c/a", "<> ex:next <b> .");
            assertThat(site.get("c/text").text()).isEqualTo("bytes");
            assertThat(loaded.members("")).containsExactly("x");
            site.put("gone", "").refused(410);
            site.put("c/b", "<> ex:previous <a> .").is(201);
            site.store().put("site", "{'id':'" + site.url("c/c") + "'}");
            site.assertHolds("owner", "<> ex:has <c/a>, <c/b>, <c/c>, <c/text> .");
            assertThat(site.store().query("connected-to=" + encode(old + "c/a")).ids())
                    .containsExactly(site.url("c/b"));
            site.terse("PATCH", "c/a", "{'@id':'','http://example.org/next':{'@id':'c'}}")
                    .is(204);
            site.assertHolds("c/a", "<> ex:next <b>, <c> .");
            site.delete("c/").is(204);
            assertThat(site.store()
                            .uda()
                            .get("/datasets/site/entities?expand=true")
                            .ids())
                    .containsExactly(old + "owner");
        }
    }
}
