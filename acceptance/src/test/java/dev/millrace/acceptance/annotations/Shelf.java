package dev.millrace.acceptance.annotations;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.Answer;
import dev.millrace.acceptance.harness.Http;
import dev.millrace.acceptance.harness.TestHub;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import tools.jackson.databind.JsonNode;

/**
 * An annotation container with a unique name and unique IRIs. In JSON and queries, {@code ~} stands for the IRIs'
 * prefix.
 */
record Shelf(Http http, String name) {
    static final String CONTEXT = "http://www.w3.org/ns/anno.jsonld";
    private static final AtomicInteger NAMES = new AtomicInteger();

    static Shelf create() {
        return create(TestHub.shared().http(), "{}");
    }

    static Shelf create(Http http, String description) {
        String name = "shelf" + NAMES.incrementAndGet();
        http.with("Slug", name).post("/w3c/", description).is(201);
        return new Shelf(http, name);
    }

    Shelf as(Http other) {
        return new Shelf(other, name);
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
        return Answer.JSON.readTree(json(singleQuoted));
    }

    /** Adds an annotation with these members. */
    Answer add(String slug, String members) {
        return http.with("Slug", slug).send("POST", path(), annotation(members)).is(201);
    }

    Answer put(String slug, String members, String... headers) {
        return http.with(headers).send("PUT", path() + slug, annotation(members));
    }

    Answer get(String slug) {
        return http.get(path() + slug);
    }

    Answer batch(String operation, String members) {
        return http.send(
                "POST", "/w3c/services/batch/" + operation, json("{'@context':'" + CONTEXT + "'," + members + "}"));
    }

    private String annotation(String members) {
        return json("{'@context':'" + CONTEXT + "','type':'Annotation'," + members + "}");
    }

    Answer follow(JsonNode link) {
        return http.get(link.asString().substring(http.base().length())).is(200);
    }

    /** The names on all pages of a search. Asserts that their number equals the reported total. */
    List<String> search(String query) {
        return names(http.get("/w3c/services/search" + query.replace("~", Http.encode(iri("")))));
    }

    List<String> names(Answer collection) {
        List<String> names = new ArrayList<>();
        for (JsonNode page = collection.is(200).json().path("first");
                ;
                page = follow(page.path("next")).json()) {
            page.path("items").forEach(item -> names.add(Answer.id(item).replaceFirst(".*/", "")));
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
