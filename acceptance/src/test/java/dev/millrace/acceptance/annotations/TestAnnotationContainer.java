package dev.millrace.acceptance.annotations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import tools.jackson.databind.JsonNode;

/**
 * An annotation container with a unique name and unique IRIs. In JSON and queries, {@code ~} stands for the IRIs'
 * prefix.
 */
record TestAnnotationContainer(TestHttpClient http, String name) {
    static final String CONTEXT = "http://www.w3.org/ns/anno.jsonld";
    private static final AtomicInteger NAMES = new AtomicInteger();

    static TestAnnotationContainer create() {
        return create(TestHub.shared().http(), "{}");
    }

    static TestAnnotationContainer create(TestHttpClient http, String description) {
        String name = "shelf" + NAMES.incrementAndGet();
        http.with("Slug", name).post("/w3c/", description).is(201);
        return new TestAnnotationContainer(http, name);
    }

    TestAnnotationContainer as(TestHttpClient other) {
        return new TestAnnotationContainer(other, name);
    }

    String path() {
        return "/w3c/" + name + "/";
    }

    String url() {
        return http.base() + path();
    }

    String iri(String rest) {
        return "http://" + name + ".example/" + rest;
    }

    String json(String singleQuoted) {
        return singleQuoted.replace("~", iri("")).replace('\'', '"');
    }

    JsonNode tree(String singleQuoted) {
        return TestResponse.JSON.readTree(json(singleQuoted));
    }

    /** Adds an annotation with these members. */
    TestResponse add(String slug, String members) {
        return http.with("Slug", slug).send("POST", path(), annotation(members)).is(201);
    }

    TestResponse put(String slug, String members, String... headers) {
        return http.with(headers).send("PUT", path() + slug, annotation(members));
    }

    TestResponse get(String slug) {
        return http.get(path() + slug);
    }

    TestResponse batch(String operation, String members) {
        return http.send(
                "POST", "/w3c/services/batch/" + operation, json("{'@context':'" + CONTEXT + "'," + members + "}"));
    }

    private String annotation(String members) {
        return json("{'@context':'" + CONTEXT + "','type':'Annotation'," + members + "}");
    }

    TestResponse follow(JsonNode link) {
        return http.get(link.asString().substring(http.base().length())).is(200);
    }

    /** The names on all pages of a search. Asserts that their number equals the reported total. */
    List<String> search(String query) {
        return names(http.get("/w3c/services/search" + query.replace("~", TestHttpClient.encode(iri("")))));
    }

    List<String> names(TestResponse collection) {
        List<String> names = new ArrayList<>();
        for (JsonNode page = collection.is(200).json().path("first");
                ;
                page = follow(page.path("next")).json()) {
            page.path("items").forEach(item -> names.add(TestResponse.id(item).replaceFirst(".*/", "")));
            if (!page.has("next")) {
                assertThat(collection.json().path("total").asInt()).isEqualTo(names.size());
                return names;
            }
        }
    }

    /** This container's rows of a statistic, in order, each as {@code suffix=total}. */
    List<String> statistics(String role, String field) {
        List<String> rows = new ArrayList<>();
        for (JsonNode page = http.get("/w3c/services/stats/" + role + "?field=" + field)
                        .is(200)
                        .json();
                ;
                page = follow(page.path("next")).json()) {
            page.path("items")
                    .valueStream()
                    .filter(item -> item.path("value").asString().startsWith(iri("")))
                    .forEach(item -> rows.add(
                            item.path("value").asString().substring(iri("").length()) + "=" + item.path("total")));
            if (!page.has("next")) {
                return rows;
            }
        }
    }
}
