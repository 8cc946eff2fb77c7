package dev.millrace.schemas.wire;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import java.util.List;
import java.util.Random;

/** Random entities, with strings that could break a scan or an escape. */
final class RandomEntities {
    static final String EX = "http://example.org/";

    private static final List<String> TEXTS = List.of(
            "",
            "plain",
            EX + "a",
            "\"",
            "\\",
            "\\\"",
            "}",
            "{\"id\":\"" + EX + "a\"",
            "line\nbreak\t\0",
            "é☃😀",
            "\ud800",
            "xsd:int:5",
            "xsd:",
            "\"deleted\":true",
            "a:b");
    private static final List<String> URIS = List.of(
            EX + "a",
            EX + "b",
            EX + "terms#c",
            EX + "ends/",
            EX + "é\"\\/q\"",
            EX + "x?u=http://y/z",
            EX + "x#//y",
            EX + "k:v",
            "https://other.example",
            "urn:isbn:1",
            "mailto:a@example.org");
    private static final List<String> NUMBERS =
            List.of("0", "-0", "9007199254740993", "1.10", "1E400", "-123456789012345678901234567890.5e-7");

    /** What a protocol can express. */
    enum Protocol {
        UDA,
        WOD,
        MODEL
    }

    private final Random random;
    private final Protocol protocol;

    RandomEntities(long seed, Protocol protocol) {
        this.random = new Random(seed);
        this.protocol = protocol;
    }

    Entity entity() {
        return entity(pick(URIS), 3);
    }

    private Entity entity(String id, int depth) {
        Entity.Builder entity = Entity.builder(id).deleted(random.nextInt(8) == 0);
        for (String name : URIS) {
            if (random.nextInt(5) == 0) {
                entity.put(name, value(depth));
            }
            if (protocol != Protocol.WOD && random.nextInt(8) == 0) {
                entity.refs(
                        name,
                        random.ints(random.nextInt(3))
                                .mapToObj(unused -> pick(URIS))
                                .toList());
            }
        }
        return protocol == Protocol.WOD && depth == 3
                ? entity.put(EX + "typed", Value.typed("<b>", random.nextBoolean() ? Vocabulary.STRING : EX + "type"))
                        .build()
                : entity.build();
    }

    private Value value(int depth) {
        Value value =
                switch (random.nextInt(depth > 0 ? 10 : 8)) {
                    case 0 -> new Value.Number(pick(NUMBERS));
                    case 1 -> pick(List.of(Value.Word.values()));
                    case 2 ->
                        protocol == Protocol.UDA
                                ? null
                                : new Value.Ref(
                                        protocol == Protocol.MODEL && random.nextBoolean() ? "_:b1" : pick(URIS));
                    case 3 ->
                        protocol == Protocol.WOD
                                ? null
                                : Value.typed(
                                        pick(TEXTS),
                                        protocol == Protocol.MODEL && random.nextBoolean()
                                                ? pick(URIS)
                                                : Vocabulary.XSD + "date");
                    case 4 ->
                        protocol == Protocol.MODEL
                                ? new Value.Tagged(pick(TEXTS), "cs", random.nextBoolean() ? "rtl" : null)
                                : null;
                    case 5 ->
                        protocol == Protocol.WOD
                                ? null
                                : new Value.Opaque(Json.object(
                                        "id", pick(URIS), EX + "a", List.of(Json.object("refs", pick(TEXTS)))));
                    case 6 ->
                        protocol == Protocol.MODEL
                                ? new Value.Opaque(pick(List.of(
                                        Json.Word.NULL, Json.object("id", EX + "a"), Json.of(List.of(Json.Obj.EMPTY)))))
                                : null;
                    case 8 ->
                        new Value.Items(random.ints(random.nextInt(4))
                                .mapToObj(unused -> value(depth - 1))
                                .toList());
                    case 9 -> new Value.Child(entity(random.nextBoolean() ? "" : pick(URIS), depth - 1));
                    default -> null;
                };
        return value != null ? value : new Value.Text(pick(TEXTS));
    }

    private <T> T pick(List<T> options) {
        return options.get(random.nextInt(options.size()));
    }
}
