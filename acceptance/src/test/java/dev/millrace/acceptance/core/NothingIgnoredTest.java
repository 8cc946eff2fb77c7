package dev.millrace.acceptance.core;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What changes the meaning of a request is honoured or refused. */
@Tag("core")
class NothingIgnoredTest {
    private static final String SYNC = "universal-data-api-full-sync-";

    private final TestStore store = TestHub.shared().store("d");

    @BeforeEach
    void fill() {
        store.put(
                "d",
                "{'id':'a','props':{'n':1},'refs':{'to':'b','near':'c'}}",
                "{'id':'b'}",
                "{'id':'c','refs':{'near':'b'}}",
                "{'id':'e'}");
    }

    private List<String> ids() {
        return TestStore.names(store.uda().get("/datasets/d/entities?expand=true"));
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "DELETE | /datasets/d/entities | [{\"@id\":\"a\"}] | body",
                "DELETE | /datasets/d/entities | [] | body",
                "DELETE | /datasets/d/entities?subject=a | | subject",
                "DELETE | /datasets/d/entities?id= | | 'id'",
                "DELETE | /datasets/d?dryRun=true | | dryRun",
                "DELETE | ?dataset=d | | dataset",
                "POST | /datasets/d/entities?dry-run | [] | dry-run",
                "POST | /datasets/d/entities | {\"@id\":\"a\",\"@delete\":true} | @deleted",
                "POST | /transactions | {\"operations\":[{\"dataset\":\"d\",\"method\":\"delete\",\"body\":[]}]} | method",
                "POST | /datasets/d/merge-operations | {\"dataset\":\"x\",\"keep\":true} | keep",
                "PUT | /datasets/d | {\"name\":\"x\",\"entity\":{\"@id\":\"urn:x\"}} | name",
                "GET | /datasets/d/entities?at=2020-01-01T00:00:00Z | | 'at'",
                "GET | /datasets/d/entities?offset=2 | | offset",
                "GET | /datasets/d/changes?id=a | | 'id'",
                "GET | /datasets/d/changes?sameas=both | | sameas",
                "GET | /query?subject=a&subject=b | | one value",
                "GET | /query?subject=a&by=to | | 'by'",
                "GET | /query?subject=a&datasets=x | | datasets"
            })
    void whatWouldBeIgnoredIsRefused(String method, String path, String body, String words) {
        store.wod().send(method, path, body == null ? "" : body).refused(400, words);
        assertThat(ids()).hasSize(4);
    }

    @Test
    void harmlessExtrasStillWork() {
        assertThat(store.uda()
                        .get("/datasets/d/entities?_=1&offset=0&latestOnly=true&trace=x")
                        .entities())
                .hasSize(4);
        assertThat(store.uda()
                        .post("/datasets/new", "{'histroy':false,'publicNamespaces':[]}")
                        .is(200)
                        .json()
                        .path("warnings")
                        .toString())
                .contains("histroy")
                .doesNotContain("public");
        store.uda().send("PATCH", "/datasets/new", "{\"history\":false}").refused(400, "history");
        assertThat(store.wod()
                        .send("DELETE", "/datasets/d/entities?_=1", "{}")
                        .is(200)
                        .json()
                        .path("deleted")
                        .asInt())
                .isEqualTo(4);
    }

    @Test
    void eitherProtocolsSpellingContinuesAFeed() {
        String token = store.changes("d", "&take=3").token();
        assertThat(store.changes("d", "&token=" + token).entities()).hasSize(1);
        assertThat(store.wod().get("/datasets/d/changes?since=" + token).entities())
                .hasSize(1);
        assertThat(store.wod().get("/datasets/d/entities?Limit=2").entities()).hasSize(2);
    }

    @Test
    void theSpecificationsSpellingOfByIsUnderstood() {
        assertThat(TestStore.names(store.query("connected-to=" + EX + "b?by=" + EX + "to")))
                .containsExactly("a");
        assertThat(store.query("connected-to=" + TestHttpClient.encode(EX + "b?by=" + EX + "to"))
                        .entities())
                .isEmpty();
    }

    @Test
    void aStaleEtagIsRefusedOnTheUniversalDataApi() {
        String read = store.uda().get("/datasets/d/entities?etags=true&limit=1").text();
        String etag = store.uda().get("/datasets/d/entities?id=" + EX + "a").header("ETag");
        store.uda()
                .send("POST", "/datasets/d/entities", read.replace("n\":1", "n\":2"))
                .is(200);
        store.uda().send("POST", "/datasets/d/entities", read).refused(409, EX + "a");
        store.uda()
                .with("If-Match", etag)
                .post("/datasets/d/entities", TestStore.body("{'id':'a'}"))
                .refused(409);
        store.uda()
                .with("If-None-Match", "*")
                .post("/datasets/d/entities", TestStore.body("{'id':'a'}"))
                .refused(409);
        store.uda()
                .with("If-None-Match", "*")
                .post("/datasets/d/entities", TestStore.body("{'id':'new'}"))
                .is(200);
        store.uda()
                .post("/datasets/d/entities", TestStore.body("{'id':'a','props':{},'@deleted':true}"))
                .refused(400, "deleted");
    }

    @Test
    void aTransactionIdWithAnotherBodyIsAConflict() {
        String transaction =
                "{'id':'t','operations':[{'dataset':'d','comment':'fine','body':[{'@id':'urn:x','urn:n':1}]}]}";
        store.wod().post("/transactions", transaction).is(201);
        store.wod().post("/transactions", transaction.replace(":1", ": 1")).is(201);
        store.wod().post("/transactions", transaction.replace(":1", ":2")).refused(409, "another body");
    }

    private TestResponse sync(String id, String step, String limit, String... entities) {
        TestHttpClient client = store.uda().with(SYNC + "id", id, SYNC + step, "true");
        return (limit == null ? client : client.with("Millrace-Max-Deleted", limit))
                .post("/datasets/d/entities", TestStore.body(entities));
    }

    @Test
    void aGuardedFullSyncDeletesAtMostItsShareOfWhatWasThere() {
        sync("s1", "start", "49%", "{'id':'b'}", "{'id':'n1'}", "{'id':'n2'}").is(200);
        sync("s1", "end", null, "{'id':'e'}", "{'id':'n3'}").refused(409, "2 of 4", "49%");
        sync("s1", "end", "100%").refused(409, "refused");
        assertThat(ids()).containsExactly("a", "b", "c", "e", "n1", "n2");

        store.uda().send("PATCH", "/datasets/d", "{\"maxDeleted\":\"50%\"}").is(200);
        sync("s2", "start", "100%", "{'id':'a'}").is(200);
        sync("s2", "end", "100%", "{'id':'b'}").refused(409, "4 of 6", "50%");
        sync("s3", "start", null, "{'id':'a'}", "{'id':'b'}").is(200);
        assertThat(sync("s3", "end", null, "{'id':'n1'}")
                        .is(200)
                        .json()
                        .path("deleted")
                        .asInt())
                .isEqualTo(3);
        sync("s4", "start", "0.2").refused(400, "percentage");
        store.uda()
                .with("universal-data-api-fullsync-start", "true")
                .post("/datasets/d/entities", "[]")
                .refused(400, "fullsync-start");
    }

    @Test
    void aGuardOnADeleteOrAMergeIsHonouredOrRefused() {
        store.uda().with("If-Match", "\"x\"").delete("/datasets/d").refused(400, "If-Match");
        store.wod()
                .with("Millrace-Max-Deleted", "10%")
                .delete("/datasets/d/entities")
                .refused(400, "Millrace-Max-Deleted");
        store.uda().post("/datasets/empty", "").is(200);
        store.uda().send("PATCH", "/datasets/d", "{\"maxDeleted\":\"50%\"}").is(200);
        String merge = store.wod()
                .post("/datasets/d/merge-operations", "{'dataset':'empty'}")
                .is(201)
                .header("Location");
        Wait.untilAsserted(() -> assertThat(TestHub.shared()
                        .http()
                        .get(merge)
                        .json()
                        .path("message")
                        .asString(""))
                .contains("4 of 4"));
        assertThat(ids()).hasSize(4);
    }

    @Test
    void everyPathAnswersOptions() {
        assertThat(store.wod()
                        .send("OPTIONS", "/datasets/d/entities", "")
                        .is(204)
                        .header("Allow"))
                .isEqualTo("DELETE, GET, HEAD, OPTIONS, POST");
    }
}
