package dev.millrace.acceptance.jobs;

import static dev.millrace.acceptance.jobs.TestJob.MANUAL_TRIGGER;
import static dev.millrace.acceptance.jobs.TestJob.at;
import static dev.millrace.acceptance.jobs.TestJob.content;
import static dev.millrace.acceptance.jobs.TestJob.named;
import static dev.millrace.acceptance.jobs.TestJob.names;
import static dev.millrace.acceptance.jobs.TestJob.onChange;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.acceptance.jobs.MockHttpServer.MockResponse;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** A job deletes nothing that is not its own, does not stall, and says what is wrong with it. */
@Tag("jobs")
class JobSafetyTest {
    private static final String IN = named("DatasetSource", "in");
    private static final String OUT = named("DatasetSink", "out");

    private final TestStore store = TestHub.shared().store("in", "more", "out");

    @AfterEach
    void stopTheJobs() {
        TestJob.deleteAll(store);
    }

    private static String entity(String id, int value) {
        return "{'id':'" + id + "','props':{'n':" + value + "}}";
    }

    private static MockResponse page(Object token, String... entities) {
        return MockResponse.ok(TestStore.body(
                Stream.concat(Stream.of(entities), Stream.of("{'id':'@continuation','token':'" + token + "'}"))
                        .toArray(String[]::new)));
    }

    private static int since(MockHttpServer.RecordedRequest request) {
        return request.query().contains("since=")
                ? Integer.parseInt(request.query().replaceAll(".*since=", ""))
                : 0;
    }

    private static List<JsonNode> entitiesOf(MockHttpServer.RecordedRequest request) {
        return TestStore.bare(TestResponse.JSON.readTree(request.body()))
                .valueStream()
                .skip(1)
                .toList();
    }

    private void recreate(String dataset) {
        store.uda().delete("/datasets/" + dataset).is(200);
        store.uda().post("/datasets/" + dataset, "").is(200);
    }

    @Test
    void mergedSourcesOverTheWholeStoreDoNotReadEachOther() {
        store.put("in", entity("a", 1));
        List<TestJob> jobs = Stream.of("out", "more")
                .map(sink ->
                        TestJob.add(store, sink, "{'Type':'MergedSource'}", named("DatasetSink", sink), MANUAL_TRIGGER))
                .toList();
        jobs.forEach(job -> job.succeeds("incremental"));
        store.put("in", entity("a", 2));
        jobs.forEach(job -> job.succeeds("incremental"));
        assertThat(List.of(content(store, "out"), content(store, "more"))).containsOnly(content(store, "in"));
        assertThat(jobs.stream().map(job -> job.succeeds("incremental"))).containsOnly(0);
    }

    @Test
    void aUnionDeletesAnEntityOnlyWhenNoSourceHasIt() {
        store.put("in", entity("a", 1));
        store.put("more", entity("a", 2));
        TestJob job = TestJob.add(
                store,
                "union",
                "{'Type':'UnionDatasetSource','DatasetSources':[{'Name':'in'},{'Name':'more'}]}",
                OUT,
                MANUAL_TRIGGER);
        job.succeeds("incremental");
        store.put("in", entity("a", 3));
        job.succeeds("fullsync");
        assertThat(content(store, "out")).isEqualTo(content(store, "in"));
        store.put("more", entity("a", 4), "{'id':'a','deleted':true}");
        for (String type : List.of("incremental", "fullsync")) {
            job.succeeds(type);
            assertThat(content(store, "out")).isEqualTo(content(store, "in")).hasSize(1);
        }
        store.put("in", "{'id':'a','deleted':true}");
        job.succeeds("incremental");
        assertThat(content(store, "out")).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(strings = {"fullsync", "incremental"})
    void emptyPagesWithAMovingTokenAreNotTheEnd(String jobType) {
        try (MockHttpServer peer = new MockHttpServer(request -> switch (since(request)) {
            case 0 -> page(1, entity("first", 1));
            case 7 -> page(8, entity("second", 1));
            default -> page(Math.min(8, since(request) + 1));
        })) {
            TestJob.add(store, "pull", at("HttpDatasetSource", peer.url("/changes")), OUT, MANUAL_TRIGGER)
                    .succeeds(jobType);
            assertThat(names(store, "out")).containsExactly("first", "second");
        }
    }

    @Test
    void aSourceWhoseTokenIsTheTimeComesToAnEnd() {
        AtomicInteger clock = new AtomicInteger();
        try (MockHttpServer peer = new MockHttpServer(request ->
                since(request) == 0 ? page(clock.incrementAndGet(), entity("a", 1)) : page(clock.incrementAndGet()))) {
            assertThat(TestJob.add(store, "pull", at("HttpDatasetSource", peer.url("/changes")), OUT, MANUAL_TRIGGER)
                            .succeeds("incremental"))
                    .isEqualTo(1);
            assertThat(peer.seen).hasSize(5);
        }
    }

    @Test
    void aBatchThatIsTooLargeIsSplitAndAnEntityThatIsTooLargeIsNamed() {
        store.put("in", IntStream.range(0, 9).mapToObj(n -> entity("e" + n, n)).toArray(String[]::new));
        List<Integer> received = new CopyOnWriteArrayList<>();
        try (MockHttpServer hook = new MockHttpServer(request -> {
            if (entitiesOf(request).size() > 2 || request.body().contains("huge")) {
                return MockResponse.status(413);
            }
            entitiesOf(request)
                    .forEach(entity -> received.add(entity.at("/props/n").asInt()));
            return MockResponse.status(200);
        })) {
            TestJob job = TestJob.add(store, "push", IN, at("HttpDatasetSink", hook.url("/")), MANUAL_TRIGGER);
            job.succeeds("incremental");
            assertThat(received).containsExactly(0, 1, 2, 3, 4, 5, 6, 7, 8);
            store.put("in", entity("huge", 9));
            assertThat(job.run("incremental").path("lastError").asString()).contains("huge", "413");
        }
    }

    @Test
    void anotherKindOfReceiverGetsDeletionsForTheJobsOwnEntitiesWhenTheSourceResets() {
        store.put("in", entity("gone", 1), entity("kept", 1));
        try (MockHttpServer hook = new MockHttpServer(request -> MockResponse.status(200))) {
            TestJob job = TestJob.add(store, "push", IN, at("HttpDatasetSink", hook.url("/")), MANUAL_TRIGGER);
            job.succeeds("incremental");
            hook.seen.clear();
            recreate("in");
            store.put("in", entity("kept", 2));
            job.succeeds("incremental");
            assertThat(hook.seen).allMatch(request -> request.header("universal-data-api-full-sync-id") == null);
            assertThat(hook.seen.stream()
                            .flatMap(request -> entitiesOf(request).stream())
                            .map(entity -> entity.path("id").asString() + " "
                                    + entity.path("deleted").asBoolean(false)))
                    .containsExactly("kept false", "gone true");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"local", "hub", "other"})
    void aGuardedJobDeletesNothingUntilItsLimitIsRaised(String kind) {
        store.put("in", entity("a", 1), entity("b", 1), entity("c", 1), entity("d", 1));
        try (MockHttpServer hook = new MockHttpServer(request -> MockResponse.status(200))) {
            String sink = kind.equals("local")
                    ? OUT
                    : at(
                            "HttpDatasetSink",
                            kind.equals("hub") ? store.uda().base() + "/datasets/out/entities" : hook.url("/"));
            BooleanSupplier deleted = () -> kind.equals("other")
                    ? hook.seen.stream().anyMatch(request -> request.body().contains("deleted"))
                    : !names(store, "out").contains("d");
            TestJob job = TestJob.add(store, "copy", IN, sink, "'maxDeleted':'50%'");
            job.succeeds("incremental");
            recreate("in");
            store.put("in", entity("a", 1), entity("x", 1), entity("y", 1), entity("z", 1));
            assertThat(job.run("incremental").path("lastError").asString()).contains("delete 3 of", " 4 ", "50%");
            assertThat(deleted.getAsBoolean()).isFalse();
            TestJob.add(store, "copy", IN, sink, "'maxDeleted':'100%'").order("run");
            Wait.until("the deletions", deleted::getAsBoolean);
        }
    }

    @Test
    void whatHasNoEffectInADefinitionIsNamed() {
        JsonNode warnings = store.uda()
                .post(
                        "/jobs",
                        TestJob.definition(
                                "j",
                                "{'Type':'DatasetSource','Name':'in','Latest':true}",
                                OUT,
                                "'batch_size':5," + onChange("inn")))
                .is(201)
                .json()
                .path("warnings");
        assertThat(warnings.valueStream().map(JsonNode::asString))
                .satisfiesExactly(
                        one -> assertThat(one).contains("'Latest' of the source"),
                        two -> assertThat(two).contains("'batch_size'"),
                        three -> assertThat(three).contains("monitoredDataset 'inn'"));
        TestJob job = new TestJob(store.uda(), "j");
        assertThat(job.lastRun().path("lastError").asString()).contains("'inn' does not exist");
        store.uda().post("/datasets/inn", "").is(200);
        assertThat(job.lastRun().path("lastError").asString("")).isEmpty();
        store.uda().send("PUT", "/job/j/reset?sinse=x", "").refused(400, "sinse");
    }

    @Test
    void aTransformKeepsTheLanguageOfWhatItLeavesAlone() {
        store.put("in", "{'id':'a','exact':{'props':{'n':1,'name':{'language':'cs','value':'Praha'}}}}");
        try (MockHttpServer service =
                new MockHttpServer(request -> MockResponse.ok(request.body().replace("/n\":1", "/n\":2")))) {
            TestJob.add(store, "double", IN, OUT, "'transform':" + at("HttpTransform", service.url("/")))
                    .succeeds("incremental");
            assertThat(TestStore.bare(store.uda()
                                    .get("/datasets/out/entities?exact=true")
                                    .entities()
                                    .get(0))
                            .at("/exact/props"))
                    .isEqualTo(TestResponse.tree("{'n':2,'name':{'language':'cs','value':'Praha'}}"));
        }
    }

    @Test
    void aCopyOfAMergedViewIsNotTakenForOneOfAPair() {
        store.put("more", entity("stray", 1));
        TestJob.add(store, "merge", "{'Type':'MergedSource'}", OUT, MANUAL_TRIGGER);
        TestJob.add(store, "export", named("DatasetSource", "out"), named("DatasetSink", "more"), MANUAL_TRIGGER)
                .succeeds("fullsync");
        assertThat(content(store, "more")).isEmpty();
    }

    @Test
    void aPageThatIsDoubtfulEndsNoFullSync() {
        store.put("out", entity("unread", 1));
        for (MockResponse doubtful : List.of(
                new MockResponse(202, "[]", List.of()),
                MockResponse.ok(TestStore.body(entity("a", 1)), "Link", "</2>; rel=\"next\""),
                MockResponse.ok(TestStore.body(entity("a", 1), "{'id':'@continuation','next':'2'}")))) {
            try (MockHttpServer peer = new MockHttpServer(request -> doubtful)) {
                assertThat(TestJob.add(
                                        store,
                                        "pull",
                                        at("HttpDatasetSource", peer.url("/changes")),
                                        OUT,
                                        MANUAL_TRIGGER)
                                .run("fullsync")
                                .path("lastError")
                                .asString())
                        .contains("/changes");
                assertThat(names(store, "out")).containsExactly("unread");
                TestJob.deleteAll(store);
            }
        }
    }
}
