package dev.millrace.acceptance.security;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Everything in the dataset {@code hidden} contains that word. A caller with a grant sees it, and one without never
 * does.
 */
@Tag("security")
class NoLeakTest {
    private static final String SAME_AS = "'http://www.w3.org/2002/07/owl#sameAs'";
    private static final String TITLE = "'http://data.webofdata.io/title'";

    private static TestStore store;
    private static TestHttpClient reader;

    @BeforeAll
    static void publish() {
        store = SecuredHub.store("open", "hidden", "hiddenOnce");
        store.put(
                "open",
                "{'id':'ann','props':{" + TITLE + ":'Ann Lee'},'refs':{'knows':'bob'}}",
                "{'id':'bob','props':{'age':1}}",
                "{'id':'alias','props':{'reachedBy':'a link that is not public'}}");
        store.put(
                "hidden",
                "{'id':'ann','props':{'http://hidden.example/pay':'hidden'},'refs':{'boss':'hiddenBoss'," + SAME_AS
                        + ":'alias'}}",
                "{'id':'bob','props':{'note':'hidden'}}",
                "{'id':'hiddenBoss','props':{" + TITLE + ":'Lee hidden'},'refs':{'knows':'bob'}}",
                "{'id':'hiddenGone','deleted':true}");
        store.wod()
                .post("/transactions", transaction("hiddenId", "hidden", "{'@id':'" + EX + "hiddenNew'}"))
                .is(201);
        store.uda().delete("/datasets/hiddenOnce").is(200);
        reader = SecuredHub.granted(
                "write:" + SecuredHub.resource(store, "*"), "deny:read:" + SecuredHub.resource(store, "hidden*"));
    }

    private static String transaction(String id, String dataset, String entity) {
        return "{'id':'" + id + "','operations':[{'dataset':'" + dataset + "','body':[" + entity + "]}]}";
    }

    private static TestResponse ask(TestHttpClient http, String request) {
        String[] parts = request.replace("/S", "/" + store.name())
                .replace("=:", "=" + EX)
                .split(" ", 2);
        return parts.length == 1
                ? http.get(parts[0])
                : http.post(parts[0], parts[1].replace("':", "': ").replace("'~", "'" + EX));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/uda/S/datasets",
                "/stores/S/datasets",
                "/uda/S/namespaces",
                "/uda/S/datasets/core.Dataset/entities",
                "/uda/S/datasets/core.Dataset/changes",
                "/stores/S/transactions",
                "/stores/S/query?subject=:ann",
                "/stores/S/query?subject=:ann&parts=true",
                "/stores/S/query?subject=:ann&at=2200-01-01T00:00:00Z&sameas=true",
                "/stores/S/query?subject=:alias&sameas=both",
                "/stores/S/query?subject=:ann&connected=*",
                "/stores/S/query?connected-to=:bob",
                "/stores/S/query?text=lee",
                "/query?text=lee",
                "/query?subject=:ann&parts=true",
                "/stores/S/changes",
                "/uda/S/changes?sameas=both",
                "/uda/S/query {'entityId':'~ann','details':true}",
                "/uda/S/query {'entityId':'~ann','noPartialMerging':true}",
                "/uda/S/query {'startingEntities':['~ann'],'predicate':'*'}",
                "/uda/S/query {'startingEntities':['~bob'],'predicate':'*','inverse':true}",
            })
    void anAnswerHasNothingFromADatasetThatMayNotBeRead(String request) {
        assertThat(ask(SecuredHub.ADMIN, request).is(200).text()).contains("hidden");
        assertThat(ask(reader, request).is(200).text()).doesNotContain("hidden");
    }

    @Test
    void aHiddenLinkJoinsNothing() {
        for (String request :
                List.of("/stores/S/query?subject=:ann&sameas=true", "/stores/S/query?subject=:ann&sameas=both")) {
            assertThat(ask(SecuredHub.ADMIN, request).text()).contains("not public");
            assertThat(ask(reader, request).is(200).text()).doesNotContain("not public");
        }
        assertThat(TestStore.names(ask(reader, "/uda/S/changes?sameas=both&expand=true")))
                .containsExactlyInAnyOrder("ann", "bob", "alias");
    }

    @Test
    void countsHistoryAndContextsAreThoseOfTheReadableDatasets() {
        assertThat(ask(reader, "/uda/S/datasets/core.Dataset")
                        .is(200)
                        .json()
                        .path("entities")
                        .asInt())
                .isEqualTo(2);
        assertThat(ask(SecuredHub.ADMIN, "/uda/S/datasets/core.Dataset")
                        .json()
                        .path("entities")
                        .asInt())
                .isEqualTo(3);
        TestResponse history = ask(reader, "/uda/S/datasets/open/entities/history?id=:ann");
        assertThat(history.entities()).hasSize(1);
        assertThat(history.text()
                        + ask(reader, "/uda/S/datasets/open/changes").is(200).text())
                .doesNotContain("hidden");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/uda/S/datasets/NAME",
                "/uda/S/datasets/NAME/changes",
                "/uda/S/datasets/NAME/entities/history?id=:ann",
                "/stores/S/datasets/NAME/entities?id=:ann",
                "/stores/S/query?subject=:ann&dataset=NAME",
                "/stores/S/query?subject=:NAMEBoss",
                "/stores/S/changes?dataset=NAME",
                "/stores/S/transactions/NAMEId",
                "/uda/S/query/namespace?expansion=http://NAME.example/",
                "/uda/S/transactions {'NAME':[]}",
                "/stores/S/datasets/open/merge-operations {'dataset':'NAME'}",
            })
    void aRefusalIsTheSameWhetherOrNotTheThingExists(String request) {
        TestResponse hidden = ask(reader, request.replace("NAME", "hidden"));
        assertThat(hidden.status()).isBetween(400, 404);
        assertThat(ask(reader, request.replace("NAME", "hiddenNot"))
                        .is(hidden.status())
                        .text()
                        .replace("hiddenNot", "hidden"))
                .isEqualTo(hidden.text());
    }

    @Test
    void aStoreWithoutAGrantLooksLikeOneThatIsNotThere() {
        TestHttpClient stranger = SecuredHub.granted("read:/datasets/*");
        assertThat(stranger.get("/stores").is(200).text()).doesNotContain(store.name());
        for (String path :
                List.of("/uda/NAME/datasets", "/uda/NAME/namespaces", "/stores/NAME", "/stores/NAME/changes")) {
            stranger.get(path.replace("NAME", store.name())).is(403);
            stranger.get(path.replace("NAME", "absent")).is(403);
        }
    }

    @Test
    void aPrefixOfAHiddenDatasetIsNotExpandedInAnError() {
        String prefix = store.uda()
                .get("/query/namespace?expansion=http://hidden.example/")
                .is(200)
                .json()
                .path("prefix")
                .asString();
        String request = "/stores/S/query?subject=" + prefix + ":x";
        ask(SecuredHub.ADMIN, request).refused(404, "http://hidden.example/x");
        assertThat(ask(reader, request).is(400).text()).doesNotContain("hidden");
    }

    @Test
    void theIdOfAnothersTransactionDoesNotRepeatItsOutcome() {
        String stale = "{'@id':'" + EX + "hiddenBoss','@etag':'1'}";
        assertThat(store.wod()
                        .post("/transactions", transaction("shared-id", "hidden", stale.replace("'1'", "'stale'")))
                        .is(409)
                        .text())
                .contains("hiddenBoss");
        TestResponse again =
                reader.post("/stores/" + store.name() + "/transactions", transaction("shared-id", "open", ""));
        assertThat(again.is(201).text()).doesNotContain("hiddenBoss");
        assertThat(store.wod()
                        .post("/transactions", transaction("shared-id", "open", ""))
                        .refused(409, "other datasets")
                        .text())
                .doesNotContain("hiddenBoss");
    }
}
