package dev.millrace.formats.importing;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Entities of every shape that a hub can hold, with the texts that formats get wrong. */
record RandomDatasets(SplittableRandom random) {
    private static final String NS = TestImport.NS;
    private static final List<String> TEXTS = List.of(
            "",
            " ",
            "x",
            " padded ",
            "007",
            "1.50",
            "true",
            "=1+1",
            "'=x",
            "'\tx",
            "-5",
            "'007",
            "\"",
            "a,b;c\td",
            "\nx,y\n",
            "a\r\nb\r",
            "e\u0301",
            "<urn:x:a>",
            "xsd:int:5",
            "[1]",
            "_x0041_",
            "\u0000\u001f",
            "\uD800",
            "😀\uFFFF",
            "# millrace-exact 1 1 {}",
            "Total",
            "Source: x",
            "id",
            "=\"1\"",
            "x .\n",
            "\u2028\u0085");
    private static final List<String> NAMES = List.of(
            NS + "id",
            NS + "uri",
            NS + "ID",
            NS + "name",
            NS + "Name",
            NS + "unitPrice",
            NS + "a b",
            NS + "-",
            NS + "=x",
            NS + "wod:title",
            NS + "#x",
            NS + "@id",
            Vocabulary.TITLE,
            Vocabulary.OWL_SAME_AS,
            "https://other.example/p#q",
            "urn:x:p");
    private static final List<String> URIS = List.of(
            NS + "a",
            NS + "a b",
            NS + "é,;\"",
            NS + "x/../y",
            "geo:50,14",
            "urn:isbn:1",
            "https://other.example/%zz|",
            "mailto:a@example.org");

    private <T> T one(List<T> choices) {
        return choices.get(random.nextInt(choices.size()));
    }

    List<Entity> dataset() {
        return IntStream.range(0, 1 + random.nextInt(6))
                .mapToObj(i -> entity(one(URIS) + i, 0))
                .toList();
    }

    private Entity entity(String id, int depth) {
        Entity.Builder entity = Entity.builder(id);
        for (int count = random.nextInt(depth == 0 ? 6 : 3); count > 0; count--) {
            if (random.nextInt(20) == 0) {
                entity.refs(one(NAMES), List.of());
            } else {
                entity.put(one(NAMES), value(depth));
            }
        }
        return entity.build();
    }

    private Value value(int depth) {
        return switch (random.nextInt(depth < 3 ? 13 : 10)) {
            case 0, 1, 2 -> new Value.Text(random.nextInt(100) == 0 ? "long\u0001".repeat(8_000) : one(TEXTS));
            case 3, 4 ->
                new Value.Number(one(
                        List.of("0", "-0", "5", "1.50", "0.1", "-1e3", "1E+400", "12345678901234567890", "0.0000001")));
            case 5 -> one(List.of(Value.Word.values()));
            case 6 ->
                new Value.Typed(
                        one(List.of("2024-01-31", "5", "", "31/01/2024")),
                        one(List.of(
                                Vocabulary.XSD + "date",
                                Vocabulary.XSD + "integer",
                                NS + "Code",
                                Vocabulary.RDF + "JSON")));
            case 7 ->
                new Value.Tagged(
                        one(TEXTS), one(List.of("en", "en-us", "sv", "")), random.nextInt(5) == 0 ? "rtl" : null);
            case 8 -> new Value.Ref(random.nextInt(8) == 0 ? "_:b" : one(URIS));
            case 9 ->
                new Value.Opaque(one(List.of(
                        Json.object("a:b", List.of(1, 2)),
                        Json.object("id", "x"),
                        Json.object("@graph", 1),
                        Json.of(List.of(1)),
                        Json.of("x"))));
            case 10 -> new Value.Child(entity(random.nextInt(4) == 0 ? one(URIS) : "", depth + 1));
            default ->
                new Value.Items(Stream.generate(() -> value(depth + 1))
                        .limit(random.nextInt(4))
                        .toList());
        };
    }
}
