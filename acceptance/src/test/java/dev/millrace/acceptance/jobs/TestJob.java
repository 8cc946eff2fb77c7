package dev.millrace.acceptance.jobs;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/** One job of a store. Its source, sink and triggers are JSON with single quotes. */
record TestJob(TestHttpClient uda, String id) {
    static final String MANUAL_TRIGGER = "'triggers':[]";
    static final String FREQUENT_TRIGGER =
            "'triggers':[{'triggerType':'cron','jobType':'incremental','schedule':'@every 200ms'}]";

    static TestJob add(TestStore store, String id, String source, String sink, String rest) {
        store.uda().post("/jobs", definition(id, source, sink, rest)).is(201);
        return new TestJob(store.uda(), id);
    }

    static String definition(String id, String source, String sink, String rest) {
        return "{'id':'" + id + "','source':" + source + ",'sink':" + sink + "," + rest + "}";
    }

    static String onChange(String dataset) {
        return "'triggers':[{'triggerType':'onchange','jobType':'incremental','monitoredDataset':'" + dataset + "'}]";
    }

    static String named(String type, String name) {
        return "{'Type':'" + type + "','Name':'" + name + "'}";
    }

    static String at(String type, String url, String... members) {
        return Stream.concat(Stream.of("'Type':'" + type + "','Url':'" + url + "'"), Stream.of(members))
                .collect(Collectors.joining(",", "{", "}"));
    }

    /** The live entities of a dataset, with short names and no times. */
    static List<JsonNode> content(TestStore store, String dataset) {
        return store.uda().get("/datasets/" + dataset + "/entities?expand=true").entities().stream()
                .map(TestStore::bare)
                .toList();
    }

    static List<String> names(TestStore store, String dataset) {
        return content(store, dataset).stream().map(TestResponse::id).toList();
    }

    static void deleteAll(TestStore store) {
        store.uda()
                .get("/jobs")
                .json()
                .forEach(job ->
                        store.uda().delete("/jobs/" + job.path("id").asString()).is(200));
    }

    void order(String operation) {
        uda.send("PUT", "/job/" + id + "/" + operation, "").is(200);
    }

    JsonNode lastRun() {
        return uda.get("/jobs/_/history")
                .is(200)
                .json()
                .valueStream()
                .filter(run -> run.path("id").asString().equals(id))
                .findFirst()
                .orElse(TestResponse.tree("{}"));
    }

    JsonNode status() {
        return uda.get("/job/" + id + "/status").is(200).json();
    }

    /** Runs the job, and returns the record of that run. */
    JsonNode run(String jobType) {
        Wait.until("the job to be idle", () -> status().isEmpty());
        JsonNode before = lastRun();
        order("run?jobType=" + jobType);
        Wait.until("the end of the run", () -> !lastRun().equals(before));
        return lastRun();
    }

    /** Asserts that a run succeeds, and returns the number of entities processed. */
    int succeeds(String jobType) {
        JsonNode run = run(jobType);
        assertThat(run.path("lastError").asString()).isEmpty();
        return run.path("processed").asInt();
    }

    /** Waits until this number of further runs have ended. */
    void awaitRuns(int count) {
        Set<JsonNode> runs = new HashSet<>();
        Wait.until("more runs", () -> runs.add(lastRun()) && runs.size() > count);
    }
}
