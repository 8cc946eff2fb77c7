package dev.millrace.acceptance.ldp;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestResponse;
import java.util.List;
import java.util.Random;
import java.util.function.Consumer;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Graph;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Whatever protocol wrote a resource, every format gives the same graph, and writing that back changes nothing. */
@Tag("ldp")
class LdpWriteBackTest {
    private static final long SEED = Long.getLong("seed", 1);
    private static final int RESOURCES = Integer.getInteger("resources", 12);
    private static final List<String> TYPES = List.of(
            "text/turtle",
            "application/n-triples",
            "application/ld+json",
            "application/json",
            "application/rdf+xml",
            "text/n3",
            LdpClient.TERSE);
    private static final List<String> NAMES = List.of(
            "http://example.org/p",
            "http://example.org/q",
            "http://example.org/é",
            "urn:x:r",
            "http://purl.org/dc/terms/creator",
            "http://www.w3.org/1999/02/22-rdf-syntax-ns#type");
    private static final List<String> URIS = List.of(
            "http://example.org/a",
            "http://example.org/b#c",
            "urn:x:y",
            "mailto:a@example.org",
            "http://example.org/Zürich",
            "http://example.org/a/../b",
            "HTTP://Example.org:80/%7e",
            "http://example.org/100%",
            "http://www.w3.org/1999/02/22-rdf-syntax-ns#nil");
    private static final List<String> SCALARS = List.of(
            "1",
            "-0",
            "10.5",
            "1.50",
            "1e3",
            "1.05E1",
            "1.0E21",
            "3.0000000000000004E-1",
            "9007199254740993",
            "1e400",
            "true",
            "null",
            "''",
            "' a\\r\\n\\t\\'<&\\\\ 😀'",
            "'xsd:dateTime:2020-01-01T00:00:00Z'",
            "'xsd:integer:007'",
            "'xsd:double:INF'",
            "'xsd:double:1.5'",
            "'xsd:boolean:1'",
            "'http://example.org/text'");
    private static final List<String> TERMS =
            List.of("_:a", "_:b", "_:c", "_:d", "<>", "<#x>", "<geo:59.9,10.7>", "<doi:10.1000/182>", "<xsd:odd>");
    private static final List<String> LITERALS = List.of(
            "'x'@en-GB",
            "'y'@DE",
            "1.0",
            "+1",
            "1.0e0",
            "'<b>x</b>'^^rdf:XMLLiteral",
            "'[1, 2]'^^rdf:JSON",
            "'[1.50]'^^rdf:JSON",
            "'x'^^xsd:date",
            "'z'^^ex:type",
            "()",
            "(1 1 _:a (2))",
            "[]",
            "[ ex:p [] ]");

    private final Random random = new Random(SEED);
    private final LdpClient site = LdpClient.fresh();

    @Test
    void writtenThroughTheUniversalDataApi() {
        check(path -> site.store().put("site", "{'id':'" + site.url(path) + "'," + udaMembers(0) + "}"));
    }

    @Test
    void writtenThroughWebOfData() {
        check(path -> site.store()
                .putWod(
                        "site",
                        "{'@id':'" + site.url(path) + "',"
                                + members(() -> value(
                                        0,
                                        () -> "'<" + pick(URIS) + ">'",
                                        depth -> "{" + members(() -> pick(SCALARS)) + "}"))
                                + "}")
                .is(200));
    }

    @Test
    void writtenAsTurtle() {
        check(path -> site.put(
                        path,
                        some(
                                12,
                                " ",
                                () -> pick(TERMS) + " <" + pick(NAMES) + "> "
                                        + pick(random.nextBoolean() ? TERMS : LITERALS) + " ."))
                .is(201));
    }

    @Test
    void writtenAsTerse() {
        List<String> objects = List.of(
                "{'@value':{'b':1.50,'a':[null]},'@type':'@json'}",
                "{'@list':[1,{'@id':'_:a'}]}",
                "{'@id':'_:a','urn:x:p':{'@id':'_:b'}}",
                "{'@value':'x','@language':'ar','@direction':'rtl'}");
        check(path -> site.terse(
                        "PUT",
                        path,
                        "{'@id':'',"
                                + members(() -> value(0, () -> "{'@id':'" + pick(URIS) + "'}", depth -> pick(objects)))
                                + "}")
                .is(201));
    }

    private void check(Consumer<String> write) {
        for (int i = 0; i < RESOURCES; i++) {
            String path = "r" + i;
            write.accept(path);
            Graph turtle = graph(site.get(path));
            for (String type : TYPES) {
                TestResponse read = site.with("Accept", type).get(path);
                String what = "seed " + SEED + ", " + type + ": " + read.text();
                assertThat(read.header("Content-Type"))
                        .as(what)
                        .isEqualTo(
                                type.contains("xml") && read.text().matches("(?s).*(/\\.\\./|100%).*")
                                        ? "text/turtle"
                                        : type);
                // A general processor cannot read Terse's nulls and directions, nor its doubles without rounding.
                assertThat(type.equals(LdpClient.TERSE) || graph(read).isIsomorphicWith(turtle))
                        .as(what)
                        .isTrue();
                site.with("If-Match", read.header("ETag"))
                        .send("PUT", path, read.header("Content-Type"), read.text())
                        .is(204);
                assertThat(site.with("Accept", type).tag(path)).as(what).isEqualTo(read.header("ETag"));
            }
        }
        assertThat(site.store().changes("site", "").ids()).hasSize(RESOURCES);
    }

    /** Jena would drop the dot segments in some formats only. */
    private Graph graph(TestResponse read) {
        return LdpClient.parse(read.text().replace("/../", "/dots/"), LdpClient.syntax(read), site.root());
    }

    private String udaMembers(int depth) {
        return "'props':{"
                + members(() -> value(
                        depth,
                        () -> "{'type':'Point','coordinates':[1.50,2]}",
                        deeper -> "{" + (random.nextBoolean() ? "'id':'" + pick(URIS) + "'," : "") + udaMembers(deeper)
                                + "}"))
                + "},'refs':{" + members(() -> "[" + some(3, ",", () -> "'" + pick(URIS) + "'") + "]") + "}";
    }

    private String value(int depth, Supplier<String> other, IntFunction<String> child) {
        return switch (random.nextInt(depth < 2 ? 6 : 3)) {
            case 0, 1 -> pick(SCALARS);
            case 2 -> other.get();
            case 3 -> child.apply(depth + 1);
            default -> "[" + some(4, ",", () -> value(depth + 1, other, child)) + "]";
        };
    }

    private String members(Supplier<String> value) {
        return Stream.generate(() -> pick(NAMES))
                .limit(3)
                .distinct()
                .map(name -> "'" + name + "':" + value.get())
                .collect(Collectors.joining(","));
    }

    private String some(int bound, String separator, Supplier<String> item) {
        return Stream.generate(item).limit(random.nextInt(bound)).collect(Collectors.joining(separator));
    }

    private String pick(List<String> choices) {
        return choices.get(random.nextInt(choices.size()));
    }
}
