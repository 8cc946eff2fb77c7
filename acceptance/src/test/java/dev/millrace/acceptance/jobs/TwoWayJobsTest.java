package dev.millrace.acceptance.jobs;

import static dev.millrace.acceptance.jobs.TestJob.FREQUENT_TRIGGER;
import static dev.millrace.acceptance.jobs.TestJob.MANUAL_TRIGGER;
import static dev.millrace.acceptance.jobs.TestJob.at;
import static dev.millrace.acceptance.jobs.TestJob.content;
import static dev.millrace.acceptance.jobs.TestJob.named;
import static dev.millrace.acceptance.jobs.TestJob.names;
import static dev.millrace.acceptance.jobs.TestJob.onChange;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

/** Two stores that copy a dataset to each other over HTTP, in each arrangement of pulls and pushes. */
@Tag("jobs")
class TwoWayJobsTest {
    private final TestStore a = TestHub.shared().store("d");
    private final TestStore b = TestHub.shared().store("d");
    private TestJob toA;
    private TestJob toB;

    @AfterEach
    void stopTheJobs() {
        Stream.of(a, b).forEach(TestJob::deleteAll);
    }

    private static TestJob connect(String how, TestStore from, TestStore to, String triggers) {
        String type = how.endsWith("Wod") ? "Wod" : "Http";
        Function<TestStore, String> url =
                store -> (type.equals("Wod") ? store.wod() : store.uda()).base() + "/datasets/d/";
        return how.startsWith("pull")
                ? TestJob.add(
                        to,
                        "pull",
                        at(type + "DatasetSource", url.apply(from) + "changes"),
                        named("DatasetSink", "d"),
                        triggers)
                : TestJob.add(
                        from,
                        "push",
                        named("DatasetSource", "d"),
                        at(type + "DatasetSink", url.apply(to) + "entities"),
                        triggers);
    }

    private void connect(String there, String back) {
        toB = connect(there, a, b, MANUAL_TRIGGER);
        toA = connect(back, b, a, MANUAL_TRIGGER);
    }

    private void exchange() {
        Stream.of(toB, toA, toB, toA).forEach(job -> job.succeeds("incremental"));
    }

    private static String order(String id, String status) {
        return "{'id':'" + id + "','props':{'status':'" + status + "'}}";
    }

    private static List<String> history(TestStore store) {
        return store.changes("d", "").entities().stream()
                .map(entity -> TestStore.bare(entity).at("/props/status").asString("deleted"))
                .toList();
    }

    @ParameterizedTest
    @CsvSource({"push, push", "pull, pull", "pushWod, pullWod", "pull, push"})
    void anEchoUndoesNothingAndAConflictHasOneWinner(String there, String back) {
        connect(there, back);
        a.put("d", order("o", "open"));
        toB.succeeds("incremental");
        a.put("d", order("o", "paid"));
        toA.succeeds("incremental");
        toA.succeeds("fullsync");
        exchange();
        assertThat(history(a)).containsExactly("open", "paid");
        assertThat(history(b)).containsExactly("open", "paid");

        b.put("d", order("o", "cancelled"));
        a.put("d", order("o", "shipped"));
        exchange();
        assertThat(history(a)).containsExactly("open", "paid", "shipped");
        assertThat(history(b)).containsExactly("open", "paid", "cancelled", "shipped");
        assertThat(toA.lastRun().path("conflicts").asInt()
                        + toB.lastRun().path("conflicts").asInt())
                .as("counted on one side or on both")
                .isBetween(1, 2);
        assertThat(toA.lastRun().path("twoWay").asBoolean()).isTrue();
    }

    @ParameterizedTest
    @CsvSource({"push, push", "pull, pull", "pullWod, pushWod", "push, pull"})
    void aSideThatIsCreatedAgainIsFilledAgain(String there, String back) {
        connect(there, back);
        a.put("d", order("fromA", "open"));
        b.put("d", order("fromB", "open"));
        exchange();
        a.uda().delete("/datasets/d").is(200);
        a.uda().post("/datasets/d", "").is(200);
        exchange();
        assertThat(names(a, "d")).containsExactly("fromA", "fromB");
        assertThat(history(b)).containsExactly("open", "open");
    }

    @Test
    void datasetsThatHeldTheSameAlreadyStayQuiet() {
        Stream.of(a, b).forEach(store -> store.put("d", order("o", "open")));
        connect("pull", "pull");
        exchange();
        assertThat(List.of(history(a), history(b))).containsOnly(List.of("open"));
        a.put("d", order("o", "paid"));
        exchange();
        assertThat(history(b)).containsExactly("open", "paid");
        assertThat(toB.lastRun().path("conflicts").asInt()).isZero();
    }

    @Test
    void aHubThatHadTheWinnersContentAlreadyPassesItOnAroundARing() {
        TestStore c = TestHub.shared().store("d");
        a.put("d", order("o", "x"));
        c.put("d", order("o", "y"));
        b.put("d", order("o", "x"));
        connect("pull", b, a, FREQUENT_TRIGGER).awaitRuns(1);
        connect("push", a, c, FREQUENT_TRIGGER).awaitRuns(1);
        connect("pull", c, b, FREQUENT_TRIGGER);
        Wait.untilAsserted(
                () -> assertThat(content(c, "d")).isEqualTo(content(b, "d")).isEqualTo(content(a, "d")));
        assertThat(history(c)).startsWith("y").endsWith("x");
    }

    @ParameterizedTest
    @ValueSource(strings = {"pull", "pullWod", "push", "pushWod"})
    void aCopyIsExact(String how) {
        a.uda()
                .post(
                        "/datasets/d/entities",
                        "[{'id':'@context','namespaces':{'acme':'acme:'}},{'id':'acme:1','exact':{'props':{'urn:name':[{'language':'cs','value':'Praha'},{'ref':'geo:50,14'}],"
                                + "'urn:area':{'datatype':'urn:km2','value':'496'},'urn:shape':{'json':[1]}}}}]")
                .is(200);
        connect(how, a, b, MANUAL_TRIGGER).succeeds("incremental");
        Function<TestStore, JsonNode> exact = store ->
                store.uda().get("/datasets/d/changes?origins=true").entities().get(0);
        assertThat(exact.apply(b).path("exact"))
                .isNotEmpty()
                .isEqualTo(exact.apply(a).path("exact"));
        assertThat(exact.apply(b).path("origin"))
                .isNotEmpty()
                .isEqualTo(exact.apply(a).path("origin"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"pull", "pullWod", "push"})
    void oneWayAResetDeletesOnlyTheJobsOwnAndARequestedFullSyncRestoresAll(String how) {
        b.put("d", order("local", "mine"));
        a.put("d", order("gone", "open"), order("kept", "open"), order("edited", "open"));
        toB = connect(how, a, b, MANUAL_TRIGGER);
        toB.succeeds("incremental");
        b.put("d", order("edited", "mine"));
        a.uda().delete("/datasets/d").is(200);
        a.uda().post("/datasets/d", "").is(200);
        a.put("d", order("kept", "open"));
        toB.succeeds("incremental");
        assertThat(names(b, "d")).containsExactly("edited", "kept", "local");

        b.put("d", order("kept", "tampered"));
        toB.succeeds("fullsync");
        assertThat(content(b, "d")).isEqualTo(content(a, "d"));
    }

    @ParameterizedTest
    @ValueSource(strings = {"push", "local"})
    void aSinkThatIsCreatedAgainIsFilledWithoutAChangeInTheSource(String how) {
        a.uda().post("/datasets/copy", "").is(200);
        a.put("d", order("o", "open"));
        TestJob job = TestJob.add(
                a,
                "copy",
                named("DatasetSource", "d"),
                how.equals("local")
                        ? named("DatasetSink", "copy")
                        : at("HttpDatasetSink", a.uda().base() + "/datasets/copy/entities"),
                onChange("d"));
        Wait.until("the first run", () -> job.lastRun().path("processed").asInt(0) == 1);
        a.uda().delete("/datasets/copy").is(200);
        a.uda().post("/datasets/copy", "").is(200);
        Wait.until("the second copy", () -> names(a, "copy").equals(List.of("o")));
    }

    @Test
    void twoLocalJobsUndoNothing() {
        a.uda().post("/datasets/e", "").is(200);
        toB = TestJob.add(a, "there", named("DatasetSource", "d"), named("DatasetSink", "e"), MANUAL_TRIGGER);
        toA = TestJob.add(a, "back", named("DatasetSource", "e"), named("DatasetSink", "d"), MANUAL_TRIGGER);
        a.put("d", order("o", "open"));
        toB.succeeds("incremental");
        a.put("d", order("o", "paid"));
        toA.succeeds("incremental");
        exchange();
        assertThat(history(a)).containsExactly("open", "paid");
    }

    @Test
    void pushesThatFirstRanWithNothingToSendLoseNoUpdate() {
        connect("push", "push");
        exchange();
        a.put("d", order("o", "open"));
        b.put("d", order("o", "paid"));
        exchange();
        assertThat(history(b)).containsOnly("paid");
        assertThat(history(a)).endsWith("paid");
    }

    @Test
    void aRequestedFullSyncFromACopyRestoresTheOriginal() {
        a.put("d", order("o", "open"));
        connect("pull", a, b, MANUAL_TRIGGER).succeeds("incremental");
        TestJob.deleteAll(b);
        a.wod().delete("/datasets/d/entities").is(200);
        connect("pull", b, a, MANUAL_TRIGGER).succeeds("fullsync");
        assertThat(history(a)).containsExactly("open", "deleted", "open");
    }

    @Test
    void aResetFindsWhatTheSourceHasLostAndBringsBackWhatAnotherSourceHadReplaced() {
        TestStore c = TestHub.shared().store("d");
        a.put("d", order("o", "open"));
        c.put("d", order("o", "paid"));
        List<TestJob> jobs = List.of(connect("pull", a, b, MANUAL_TRIGGER), connect("push", c, b, MANUAL_TRIGGER));
        jobs.forEach(job -> job.succeeds("incremental"));
        c.uda().delete("/datasets/d").is(200);
        c.uda().post("/datasets/d", "").is(200);
        for (TestJob job : List.of(jobs.get(1), jobs.get(0))) {
            job.order("reset");
            job.succeeds("incremental");
        }
        assertThat(history(b)).containsExactly("open", "paid", "deleted", "open");
    }

    @Test
    void aRestoredStoreKeepsItsOriginsAndItsLimitAndRollsItsReceiverBack() {
        TestStore c = TestHub.shared().store("d");
        c.put("d", order("copied", "open"));
        connect("push", c, a, MANUAL_TRIGGER).succeeds("incremental");
        a.uda().send("PATCH", "/datasets/d", "{\"maxDeleted\":\"90%\"}").is(200);
        toB = connect("push", a, b, MANUAL_TRIGGER);
        TestHttpClient hub = TestHub.shared().http();
        byte[] archive = hub.get("/backup?store=" + a.name()).is(200).response().body();
        a.put("d", order("later", "open"));
        toB.succeeds("incremental");

        String restore = hub.post("/restores", "").is(201).header("Location");
        hub.send("PUT", restore, archive).is(200);
        hub.post(restore + "?replace=true", "").is(200);
        Wait.untilAsserted(() ->
                assertThat(hub.get(restore).json().path("status").asString()).isEqualTo("completed"));
        toB.succeeds("incremental");

        Function<TestStore, JsonNode> origin =
                store -> store.changes("d", "&origins=true").entities().get(0).path("origin");
        assertThat(origin.apply(a)).isNotEmpty().isEqualTo(origin.apply(c));
        assertThat(a.uda().get("/datasets/d").json().path("maxDeleted").asString())
                .isEqualTo("90%");
        assertThat(names(b, "d")).containsExactly("copied");
    }
}
