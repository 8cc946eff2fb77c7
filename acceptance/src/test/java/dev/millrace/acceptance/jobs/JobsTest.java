package dev.millrace.acceptance.jobs;

import static dev.millrace.acceptance.jobs.TestJob.MANUAL_TRIGGER;
import static dev.millrace.acceptance.jobs.TestJob.at;
import static dev.millrace.acceptance.jobs.TestJob.content;
import static dev.millrace.acceptance.jobs.TestJob.named;
import static dev.millrace.acceptance.jobs.TestJob.names;
import static dev.millrace.acceptance.jobs.TestJob.onChange;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.acceptance.jobs.MockHttpServer.MockResponse;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

@Tag("jobs")
class JobsTest {
    private static final String IN = named("DatasetSource", "in");
    private static final String OUT = named("DatasetSink", "out");
    private static final String SYNC = "universal-data-api-full-sync-";

    private final TestStore store = TestHub.shared().store("in", "out");

    @AfterEach
    void stopTheJobs() {
        TestJob.deleteAll(store);
    }

    private static String entity(String id, int value) {
        return "{'id':'" + id + "','props':{'n':" + value + "}}";
    }

    private static String next(String token) {
        return "{'id':'@continuation','token':'" + token + "'}";
    }

    @Test
    void whatTheHubCannotRunIsRefusedByName() {
        Map<String, String> refusals = Map.of(
                TestJob.definition("j", "{'Type':'MultiSource'}", OUT, MANUAL_TRIGGER),
                "MultiSource",
                TestJob.definition("j", IN, "{'Type':'ConsoleSink'}", MANUAL_TRIGGER),
                "ConsoleSink",
                TestJob.definition("j", IN, OUT, "'transform':{'Type':'JavascriptTransform'}"),
                "JavascriptTransform",
                TestJob.definition("j", IN, named("DatasetSink", "in"), MANUAL_TRIGGER),
                "feed itself",
                TestJob.definition("j", IN, at("HttpDatasetSink", "ftp://localhost/"), MANUAL_TRIGGER),
                "http://",
                TestJob.definition(
                        "j", IN, OUT, "'triggers':[{'triggerType':'cron','jobType':'fullsync','schedule':'soon'}]"),
                "trigger 1: the schedule 'soon'",
                "{'id':'j'}",
                "sink");
        refusals.forEach(
                (definition, words) -> store.uda().post("/jobs", definition).refused(400, words));
        assertThat(store.uda().get("/jobs").json()).isEmpty();
        store.uda().send("PUT", "/job/j/run", "").refused(404, "'j'");
    }

    @Test
    void aJobOnChangeFollowsItsSourceUntilPausedAndCatchesUpWhenResumed() {
        store.put("in", entity("a", 1));
        TestJob job = TestJob.add(store, "copy", IN, OUT, onChange("in"));
        store.putWod("in", "{'@id':'b','mixed':[1,'<a>','text']}").is(200);
        Wait.until("the copy", () -> names(store, "out").equals(List.of("a", "b")));
        assertThat(TestStore.bare(store.wod()
                                .get("/datasets/out/entities?expand=true")
                                .entities()
                                .get(1))
                        .path("mixed"))
                .isEqualTo(TestResponse.tree("[1,'<a>','text']"));

        job.order("pause");
        store.put("in", "{'id':'a','deleted':true}");
        assertThat(job.status()).isEmpty();
        assertThat(store.uda().get("/jobs/copy").json().path("paused").asBoolean())
                .isTrue();
        assertThat(names(store, "out")).containsExactly("a", "b");
        job.order("resume");
        Wait.until("the deletion", () -> names(store, "out").equals(List.of("b")));
    }

    @Test
    void aUnionGoesOnFromItsTokensAndAFullSyncDeletesTheRest() {
        store.uda().post("/datasets/more", "").is(200);
        store.put("in", entity("a", 1), entity("b", 1), entity("c", 1));
        store.put("more", entity("d", 1));
        store.put("out", entity("stray", 1));
        TestJob job = TestJob.add(
                store,
                "union",
                "{'Type':'UnionDatasetSource','DatasetSources':[{'Name':'in'},{'Name':'more'}]}",
                OUT,
                "'batchSize':2");
        assertThat(job.succeeds("incremental")).isEqualTo(4);
        store.put("more", entity("e", 1));
        assertThat(job.succeeds("incremental")).isEqualTo(1);
        assertThat(names(store, "out")).contains("stray");
        job.order("reset");
        assertThat(job.succeeds("incremental")).isEqualTo(5);
        assertThat(job.succeeds("fullsync")).isEqualTo(5);
        assertThat(names(store, "out")).containsExactly("a", "b", "c", "d", "e");
    }

    @Test
    void aMergedSourceKeepsTheUnifiedViewAndLeavesItsSinkOut() {
        store.uda().post("/datasets/more", "").is(200);
        store.put("in", entity("a", 1));
        store.put("more", entity("a", 2));
        TestJob job = TestJob.add(store, "merged", "{'Type':'MergedSource'}", OUT, MANUAL_TRIGGER);
        job.succeeds("incremental");
        assertThat(content(store, "out").get(0).at("/props/n")).isEqualTo(TestResponse.tree("[1,2]"));
        store.uda().delete("/datasets/more").is(200);
        job.succeeds("incremental");
        assertThat(content(store, "out").get(0).at("/props/n")).isEqualTo(TestResponse.tree("1"));
    }

    @ParameterizedTest
    @ValueSource(booleans = {true, false})
    void aPullReplacesItsCopyWhenTheSourceResets(boolean wod) {
        TestStore remote = TestHub.shared().store("d");
        remote.put("d", entity("old", 1), entity("kept", 1));
        String url = (wod ? remote.wod() : remote.uda()).base() + "/datasets/d/changes";
        TestJob job = TestJob.add(
                store, "pull", at(wod ? "WodDatasetSource" : "HttpDatasetSource", url), OUT, "'batchSize':1");
        job.succeeds("incremental");
        assertThat(names(store, "out")).containsExactly("kept", "old");
        remote.uda().delete("/datasets/d").is(200);
        remote.uda().post("/datasets/d", "").is(200);
        remote.put("d", entity("new", 1), entity("kept", 1));
        job.succeeds("incremental");
        assertThat(TestStore.names(store.changes("out", ""))).containsExactly("old", "kept", "new", "old");
        assertThat(content(store, "out")).isEqualTo(content(remote, "d"));
    }

    @Test
    void aBodyThatEndsEarlyStoresNothingAndCompletesNoFullSync() {
        store.put("out", entity("stray", 1));
        AtomicReference<String> second =
                new AtomicReference<>(TestStore.body(entity("b", 1)).replace("]", ""));
        try (MockHttpServer peer = new MockHttpServer(request -> MockResponse.ok(
                request.query().contains("since=one")
                        ? second.get()
                        : request.query().contains("since=two")
                                ? TestStore.body(next("two"))
                                : TestStore.body(entity("a", 1), next("one"))))) {
            TestJob job =
                    TestJob.add(store, "pull", at("HttpDatasetSource", peer.url("/changes")), OUT, MANUAL_TRIGGER);
            assertThat(job.run("fullsync").path("lastError").asString()).contains("/changes", "malformed JSON");
            assertThat(names(store, "out")).containsExactly("a", "stray");
            assertThat(store.uda()
                            .get("/jobs/pull")
                            .json()
                            .at("/source/continuation")
                            .asString())
                    .isEqualTo("one");
            second.set(TestStore.body(entity("b", 1), next("two")));
            Wait.until("the retry to end the sync", () -> names(store, "out").equals(List.of("a", "b")));
        }
    }

    @Test
    void aFullSyncThatWasKilledIsNotCompletedByALaterRun() {
        store.put("out", entity("stray", 1));
        AtomicBoolean broken = new AtomicBoolean(true);
        try (MockHttpServer peer = new MockHttpServer(
                request -> broken.get() ? MockResponse.status(503) : MockResponse.ok(TestStore.body(entity("a", 1))))) {
            TestJob job =
                    TestJob.add(store, "pull", at("HttpDatasetSource", peer.url("/changes")), OUT, MANUAL_TRIGGER);
            assertThat(job.run("fullsync").path("lastError").asString()).contains("503");
            job.order("kill");
            broken.set(false);
            job.succeeds("incremental");
            assertThat(names(store, "out")).containsExactly("a", "stray");
        }
    }

    @Test
    void aDataLayerWithNoTokensIsReadWhole() {
        try (MockHttpServer peer = new MockHttpServer(request -> MockResponse.ok(
                request.query().contains("limit=1")
                        ? TestStore.body(entity("a", 1), "")
                        : TestStore.body(entity("a", 1), entity("b", 1), "")))) {
            TestJob.add(store, "pull", at("HttpDatasetSource", peer.url("/entities")), OUT, "'batchSize':1")
                    .succeeds("fullsync");
            assertThat(names(store, "out")).containsExactly("a", "b");
        }
    }

    @Test
    void aPushShowsItsErrorAndThenDeliversEverythingInOrder() {
        AtomicBoolean broken = new AtomicBoolean(true);
        List<Integer> received = new CopyOnWriteArrayList<>();
        try (MockHttpServer hook = new MockHttpServer(request -> {
            if (broken.get() && !received.isEmpty()) {
                return new MockResponse(500, "out of order", List.of());
            }
            TestStore.bare(TestResponse.JSON.readTree(request.body()))
                    .valueStream()
                    .skip(1)
                    .forEach(entity -> received.add(entity.at("/props/n").asInt()));
            return MockResponse.status(202);
        })) {
            store.put("in", IntStream.range(0, 7).mapToObj(n -> entity("a", n)).toArray(String[]::new));
            TestJob job = TestJob.add(
                    store,
                    "push",
                    IN,
                    at("HttpDatasetSink", hook.url("/hook?key=hunter2")),
                    "'batchSize':2," + onChange("in"));
            Wait.until("a second failure", () -> job.lastRun().path("failures").asInt(0) > 1);
            assertThat(job.lastRun().path("lastError").asString())
                    .contains("500", "out of order")
                    .doesNotContain("hunter2");
            broken.set(false);
            Wait.until(
                    "recovery", () -> job.lastRun().path("lastError").asString().isEmpty());
            assertThat(received).containsExactly(0, 1, 2, 3, 4, 5, 6);
        }
    }

    @Test
    void aFullSyncOfAnEmptySourceIsStartedBeforeItIsEnded() {
        try (MockHttpServer hook = new MockHttpServer(request -> MockResponse.status(200))) {
            TestJob.add(store, "push", IN, at("HttpDatasetSink", hook.url("/")), MANUAL_TRIGGER)
                    .succeeds("fullsync");
            assertThat(hook.seen)
                    .extracting(seen -> seen.header(SYNC + "start") + " " + seen.header(SYNC + "end"))
                    .containsExactly("true null", "null true");
        }
    }

    @Test
    void aSilentServerTimesOutOrTheRunIsKilled() {
        store.put("out", entity("stray", 1));
        try (MockHttpServer peer = new MockHttpServer(MockHttpServer::silence)) {
            TestJob patient =
                    TestJob.add(store, "patient", at("HttpDatasetSource", peer.url("/")), OUT, MANUAL_TRIGGER);
            patient.order("run?jobType=fullsync");
            Wait.until("the request", () -> !peer.seen.isEmpty());
            assertThat(store.uda().get("/jobs/_/status").json().at("/0/jobId").asString())
                    .isEqualTo("patient");
            patient.order("kill");
            assertThat(patient.status()).isEmpty();
            assertThat(patient.lastRun().path("lastError").asString()).contains("killed");
            TestJob hasty = TestJob.add(
                    store, "hasty", at("HttpDatasetSource", peer.url("/"), "'TimeOut':1"), OUT, MANUAL_TRIGGER);
            assertThat(hasty.run("fullsync").path("lastError").asString()).contains("timed out");
            assertThat(names(store, "out")).containsExactly("stray");
        }
    }

    @Test
    void aTransformReplacesEachBatchWithItsAnswer() {
        store.put("in", entity("a", 1));
        try (MockHttpServer service =
                new MockHttpServer(request -> MockResponse.ok(request.body().replace("/n\":1", "/n\":2")))) {
            TestJob.add(store, "double", IN, OUT, "'transform':" + at("HttpTransform", service.url("/")))
                    .succeeds("incremental");
            assertThat(content(store, "out").get(0).at("/props/n").asInt()).isEqualTo(2);
        }
    }

    @Test
    void anEchoOfAnEarlierVersionDoesNotUndoALaterOneButARevertDoes() {
        TestStore other = TestHub.shared().store("out");
        TestJob here = TestJob.add(
                store,
                "pull",
                at("HttpDatasetSource", other.uda().base() + "/datasets/out/changes"),
                OUT,
                MANUAL_TRIGGER);
        TestJob there = TestJob.add(
                other,
                "pull",
                at("HttpDatasetSource", store.uda().base() + "/datasets/out/changes"),
                OUT,
                MANUAL_TRIGGER);
        here.succeeds("incremental");
        store.put("out", entity("a", 1));
        there.succeeds("incremental");
        store.put("out", entity("a", 2));
        here.succeeds("incremental");
        there.succeeds("incremental");
        assertThat(content(other, "out").get(0).at("/props/n").asInt()).isEqualTo(2);
        other.put("out", entity("a", 1));
        here.succeeds("incremental");
        assertThat(store.changes("out", "").entities())
                .extracting(entity -> TestStore.bare(entity).at("/props/n").asInt())
                .containsExactly(1, 2, 1);
    }

    @Test
    void loginsAreUsedButNeverShownOrSentToAnotherOrigin() {
        TestHttpClient hub = TestHub.shared().http();
        AtomicInteger issued = new AtomicInteger();
        try (MockHttpServer elsewhere = new MockHttpServer(request -> MockResponse.ok("[]"));
                MockHttpServer peer = new MockHttpServer(request -> switch (request.path()) {
                    case "/token" ->
                        request.body().contains("client_secret=hunter2")
                                ? MockResponse.ok("{'access_token':'t" + issued.incrementAndGet() + "'}")
                                : MockResponse.status(401);
                    case "/near" ->
                        "Bearer t1".equals(request.header("Authorization"))
                                ? MockResponse.status(401)
                                : MockResponse.status(302, "Location", "/far");
                    default -> MockResponse.status(307, "Location", elsewhere.url("/"));
                })) {
            Map<String, String> logins = Map.of(
                    "'type':'basic','user':{'type':'text','value':'me'},'password':{'type':'text','value':'hunter2'}",
                    "Basic bWU6aHVudGVyMg==",
                    "'type':'bearer','token':'hunter2'",
                    "Bearer hunter2",
                    "'type':'bearer','key':'me','secret':'hunter2','endpoint':'" + peer.url("/token") + "'",
                    "Bearer t2");
            TestJob job = TestJob.add(
                    store,
                    "pull",
                    at("HttpDatasetSource", peer.url("/near"), "'TokenProvider':'Peer'"),
                    OUT,
                    MANUAL_TRIGGER);
            logins.forEach((login, header) -> {
                hub.post("/provider/logins", "{'name':'peer'," + login + "}").is(200);
                String shown = hub.get("/provider/login/peer").is(200).text();
                assertThat(shown + hub.get("/provider/logins").text())
                        .contains("*****")
                        .doesNotContain("hunter2");
                hub.send("POST", "/provider/login/peer", shown).is(200);
                job.succeeds("incremental");
                MockHttpServer.RecordedRequest last = peer.seen.get(peer.seen.size() - 1);
                assertThat(last.path() + " " + last.header("Authorization")).isEqualTo("/far " + header);
            });
            assertThat(elsewhere.seen).hasSize(3).allMatch(seen -> seen.header("Authorization") == null);
            assertThat(hub.post("/provider/logins", "{'name':'x','password':hunter2}")
                            .is(400)
                            .text())
                    .doesNotContain("hunter2");
            hub.delete("/provider/login/peer").is(200);
            JsonNode run = job.run("incremental");
            assertThat(run.path("lastError").asString()).contains("no login 'Peer'");
            assertThat(TestHub.shared().jar().output()).doesNotContain("hunter2");
        }
    }
}
