package dev.millrace.acceptance.harness;

import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * A client of one store, in both JSON protocols. Its methods take JSON with single quotes, in which names without a
 * prefix are in {@link #EX}.
 */
public record TestStore(String name, TestHttpClient uda, TestHttpClient wod) {
    public static final String EX = "http://example.org/";

    public static TestStore create(TestHttpClient hub, String name, String... datasets) {
        hub.post("/stores", "{'name':'" + name + "'}").is(201);
        TestStore store = on(hub, name);
        for (String dataset : datasets) {
            store.uda.post("/datasets/" + dataset, "").is(200);
        }
        return store;
    }

    public static TestStore on(TestHttpClient hub, String name) {
        return new TestStore(name, hub.under("/uda/" + name), hub.under("/stores/" + name));
    }

    /** A request body of the Universal Data API. */
    public static String body(String... entities) {
        return Stream.concat(Stream.of("{'id':'@context','namespaces':{'_':'" + EX + "'}}"), Stream.of(entities))
                .collect(Collectors.joining(",", "[", "]"));
    }

    /** Stores entities through the Universal Data API, and returns the counts. */
    public JsonNode put(String dataset, String... entities) {
        return uda.post("/datasets/" + dataset + "/entities", body(entities))
                .is(200)
                .json();
    }

    /** Posts entities through Web of Data. */
    public TestResponse putWod(String dataset, String... entities) {
        return wod.post(
                "/datasets/" + dataset + "/entities",
                "[{'@id':'@context','namespaces':{'_':'" + EX + "'}}," + String.join(",", entities) + "]");
    }

    /** A page of changes with full URIs. The parameters start with an ampersand. */
    public TestResponse changes(String dataset, String parameters) {
        return uda.get("/datasets/" + dataset + "/changes?expand=true" + parameters);
    }

    /** A query of Web of Data with full URIs. */
    public TestResponse query(String parameters) {
        return wod.get("/query?expand=true&" + parameters);
    }

    /** The ids in a response, without {@link #EX}. */
    public static List<String> names(TestResponse answer) {
        return answer.ids().stream().map(id -> id.replace(EX, "")).toList();
    }

    /** A tree with {@link #EX} taken out of every name, and without times and etags, to compare with a short literal. */
    public static JsonNode bare(JsonNode tree) {
        return TestResponse.JSON.readTree(
                tree.toString().replace(EX, "").replaceAll(",\"recorded\":\\d+|,\"@etag\":\"[^\"]*\"", ""));
    }
}
