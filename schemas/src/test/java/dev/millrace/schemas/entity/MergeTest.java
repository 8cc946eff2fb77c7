package dev.millrace.schemas.entity;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class MergeTest {
    private static Value text(String text) {
        return new Value.Text(text);
    }

    private static Value list(Value... items) {
        return new Value.Items(List.of(items));
    }

    private static Value merged(Value first, Value second) {
        return Merge.of(
                        "urn:a",
                        Stream.of(first, second)
                                .map(value -> Entity.builder("urn:b")
                                        .put("urn:p", value)
                                        .build())
                                .toList())
                .get("urn:p");
    }

    @Test
    void theExamplesOfTheSpecificationHold() {
        Value child = new Value.Child(Entity.builder("").build());

        assertThat(merged(list(text("a"), text("b"), text("c")), list(text("d"), text("e"))))
                .isEqualTo(list(text("a"), text("b"), text("c"), text("d"), text("e")));
        assertThat(merged(list(child, list(), text("d")), text("x")))
                .isEqualTo(list(child, list(), text("d"), text("x")));
        assertThat(merged(child, text("x"))).isEqualTo(list(child, text("x")));
        assertThat(merged(text("x"), text("x"))).isEqualTo(list(text("x")));
        assertThat(merged(new Value.Ref("urn:x"), text("x"))).isEqualTo(list(new Value.Ref("urn:x"), text("x")));
    }

    @Property(seed = "1", tries = 300)
    void mergingAllAtOnceIsMergingInPairsAndLosesNothing(@ForAll long seed) {
        Random random = new Random(seed);
        List<Value> values = List.of(
                text("a"),
                text("b"),
                new Value.Ref("urn:x"),
                list(),
                list(text("b"), new Value.Ref("urn:y")),
                list(list(text("a"))),
                Value.Word.NULL);
        List<Entity> parts = new ArrayList<>();
        for (int i = random.nextInt(5); i >= 0; i--) {
            Entity.Builder part = Entity.builder("urn:part" + i);
            random.ints(3, 0, 4)
                    .distinct()
                    .forEach(name -> part.put("urn:" + name, values.get(random.nextInt(values.size()))));
            parts.add(part.build());
        }

        Entity merged = Merge.of("urn:a", parts);

        assertThat(merged)
                .isEqualTo(parts.stream()
                        .reduce(
                                Entity.builder("urn:a").build(),
                                (first, second) -> Merge.of("urn:a", List.of(first, second))));
        merged.members()
                .forEach((name, value) -> assertThat(value.asList())
                        .containsExactlyElementsOf(parts.stream()
                                .filter(part -> part.get(name) != null)
                                .flatMap(part -> part.get(name).asList().stream())
                                .distinct()
                                .toList()));
        assertThat(merged.members().keySet())
                .isEqualTo(parts.stream()
                        .flatMap(part -> part.members().keySet().stream())
                        .collect(Collectors.toSet()));
    }
}
