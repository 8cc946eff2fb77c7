package dev.millrace.acceptance.ldp;

import static org.assertj.core.api.Assertions.assertThat;

import com.apicatalog.jsonld.JsonLdOptions;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.util.List;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.GraphMemFactory;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.lang.LangJSONLD11;

/** A Linked Data Platform client of one dataset. Paths are relative to its root container, or absolute URLs. */
record LdpClient(TestStore store, String root, TestHttpClient http) {
    static final String LDP = "http://www.w3.org/ns/ldp#";
    static final String API = "http://zenomt.com/ns/terse-api#";
    static final String EX = "http://example.org/";
    static final String TERSE =
            "application/ld+json; profile=\"http://zenomt.com/ns/jsonld-terse http://zenomt.com/ns/terse-api\"";
    static final String PREFIXES = """
            PREFIX ldp: <http://www.w3.org/ns/ldp#> PREFIX api: <http://zenomt.com/ns/terse-api#>
            PREFIX dcterms: <http://purl.org/dc/terms/> PREFIX ex: <http://example.org/>
            PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
            PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
            """;

    static LdpClient fresh() {
        return on(TestHub.shared().http(), TestHub.shared().store("site"));
    }

    static LdpClient on(TestHttpClient hub, TestStore store) {
        return new LdpClient(
                store, hub.base() + "/ldp/" + store.name() + "/site/", new TestHttpClient("", hub.headers()));
    }

    String url(String path) {
        return path.startsWith("http://") ? path : root + path;
    }

    LdpClient with(String... headers) {
        return new LdpClient(store, root, http.with(headers));
    }

    LdpClient as(String kind) {
        return with("Link", "<" + LDP + kind + ">; rel=\"type\"");
    }

    LdpClient terse() {
        return with("Accept", TERSE);
    }

    TestResponse get(String path) {
        return http.get(url(path));
    }

    TestResponse send(String method, String path, String type, String body) {
        return http.with("Content-Type", type).send(method, url(path), body);
    }

    TestResponse put(String path, String turtle) {
        return send("PUT", path, "text/turtle", PREFIXES + turtle);
    }

    /** Sends a PUT with the current ETag. */
    TestResponse replace(String path, String turtle) {
        return with("If-Match", tag(path)).put(path, turtle);
    }

    TestResponse post(String path, String turtle) {
        return send("POST", path, "text/turtle", PREFIXES + turtle);
    }

    /** Sends a POST, and returns the new URL. */
    String create(String path, String turtle) {
        return post(path, turtle).is(201).header("Location");
    }

    TestResponse patch(String path, String sparql) {
        return send("PATCH", path, "application/sparql-update", PREFIXES + sparql);
    }

    /** Sends Terse JSON-LD that is written with single quotes. */
    TestResponse terse(String method, String path, String singleQuoted) {
        return send(method, path, TERSE, singleQuoted.replace('\'', '"'));
    }

    TestResponse delete(String path) {
        return http.delete(url(path));
    }

    String tag(String path) {
        return get(path).is(200).header("ETag");
    }

    Graph graph(String path) {
        return graph(get(path));
    }

    static Graph graph(TestResponse answer) {
        return parse(answer.text(), syntax(answer), answer.response().uri().toString());
    }

    static Lang syntax(TestResponse answer) {
        String type = answer.is(200).header("Content-Type");
        return type.contains("json")
                ? Lang.JSONLD11
                : type.contains("xml") ? Lang.RDFXML : type.startsWith("text/") ? Lang.TURTLE : Lang.NTRIPLES;
    }

    static Graph parse(String text, Lang lang, String base) {
        Graph graph = GraphMemFactory.createDefaultGraphSameTerm();
        JsonLdOptions options = new JsonLdOptions();
        options.setUriValidation(com.apicatalog.jsonld.uri.UriValidationPolicy.SchemeOnly);
        RDFParser.fromString(text, lang)
                .base(base)
                .checking(false)
                .set(LangJSONLD11.JSONLD_OPTIONS, options)
                .parse(graph);
        return graph;
    }

    /** Whether a resource's graph matches a SPARQL pattern, in which relative IRIs resolve against the root. */
    boolean has(String path, String pattern) {
        return has(graph(path), pattern);
    }

    boolean has(Graph graph, String pattern) {
        return org.apache.jena.sparql.exec.QueryExec.graph(graph)
                .query("BASE <" + root + "> " + PREFIXES + "ASK {" + pattern + "}")
                .ask();
    }

    /** The objects of a predicate, sorted and without the root. */
    List<String> objects(Graph graph, String predicate) {
        return graph.stream(Node.ANY, NodeFactory.createURI(predicate), Node.ANY)
                .map(triple -> triple.getObject().toString().replace(root, ""))
                .sorted()
                .toList();
    }

    List<String> members(String path) {
        return objects(graph(path), LDP + "contains");
    }

    /** Asserts that a response holds this graph, apart from the three triples that the hub adds to an RDF source. */
    static void assertHolds(TestResponse answer, Graph expected) {
        Graph graph = graph(answer);
        Node self = NodeFactory.createURI(answer.response().uri().toString());
        graph.remove(self, NodeFactory.createURI("http://purl.org/dc/terms/modified"), Node.ANY);
        graph.remove(self, NodeFactory.createURI("http://purl.org/dc/terms/creator"), Node.ANY);
        graph.remove(self, Node.ANY, NodeFactory.createURI(LDP + "RDFSource"));
        assertThat(graph.isIsomorphicWith(expected))
                .as(() -> answer.text() + "\nshould be\n" + expected)
                .isTrue();
    }

    void assertHolds(String path, String turtle) {
        assertHolds(get(path), parse(PREFIXES + turtle, Lang.TURTLE, url(path)));
    }

    static List<String> links(TestResponse answer) {
        return answer.response().headers().allValues("Link");
    }

    /** The target of a link, or null. */
    static String link(TestResponse answer, String relation) {
        return links(answer).stream()
                .filter(link -> link.contains("rel=\"" + relation + "\""))
                .map(link -> link.substring(1, link.indexOf('>')))
                .findFirst()
                .orElse(null);
    }
}
