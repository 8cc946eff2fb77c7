package dev.millrace.schemas.wire;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class CodecTest {
    private static final Context PLAIN = new Context("http://bare.example/", Limits.DEFAULT);

    private static List<Entity> read(Dialect dialect, byte[] document) {
        List<Entity> entities = new ArrayList<>();
        new EntityReader(dialect, PLAIN, (entity, etag) -> entities.add(entity))
                .readDocument(new ByteArrayInputStream(document));
        return entities;
    }

    /** The entity as an answer, with a prefix for every namespace that can have one. */
    private static byte[] answer(Rendering.Format format, Entity entity) {
        Encoded encoded = Encoded.of(entity);
        Map<String, String> prefixes = new LinkedHashMap<>();
        Prefixes.NONE.forEachMissing(encoded, namespace -> prefixes.putIfAbsent(namespace, "ns" + prefixes.size()));
        Rendering rendering = new Rendering(format, new Prefixes(prefixes), null);
        JsonOutput out = new JsonOutput().raw('[');
        rendering.context(out);
        rendering.part(new Part(1, 1, encoded), out.raw(','));
        rendering.continuation("token", out.raw(','));
        return out.raw(']').toBytes();
    }

    @Property(seed = "1", tries = 500)
    void theStoredFormLosesNothing(@ForAll long seed) {
        Entity entity = new RandomEntities(seed, RandomEntities.Protocol.MODEL).entity();
        Part part = new Part(7, 300, Encoded.of(entity).stamp(1_700_000_000_123_456_789L));

        Part stored = Journal.part(7, Journal.value(part));

        assertThat(stored.encoded().entity()).isEqualTo(entity);
        assertThat(stored.version()).isEqualTo(300);
        assertThat(stored.encoded().id()).isEqualTo(entity.id());
        assertThat(stored.encoded().deleted()).isEqualTo(entity.deleted());
        assertThat(stored.encoded().recorded()).isEqualTo(1_700_000_000_123_456_789L);
        assertThat(stored.encoded().digest()).isEqualTo(Encoded.of(entity).digest());
    }

    @Property(seed = "2", tries = 500)
    void theScanFindsTheReferencesThatTheModelHas(@ForAll long seed) {
        Entity entity = new RandomEntities(seed, RandomEntities.Protocol.MODEL).entity();
        List<String> targets = new ArrayList<>();
        entity.forEachReference((name, target) -> targets.add(target));

        assertThat(Encoded.of(entity).targets()).containsExactlyInAnyOrderElementsOf(targets);
    }

    @Property(seed = "3", tries = 500)
    void whatUdaAcceptsItReturns(@ForAll long seed) {
        Entity entity = new RandomEntities(seed, RandomEntities.Protocol.UDA).entity();

        assertThat(Encoded.of(entity).exact()).isNull();
        assertThat(read(Dialect.UDA, answer(Rendering.Format.UDA, entity))).containsExactly(entity);
    }

    @Property(seed = "4", tries = 500)
    void whatWodAcceptsItReturns(@ForAll long seed) {
        Entity entity = new RandomEntities(seed, RandomEntities.Protocol.WOD).entity();

        assertThat(read(Dialect.WOD, answer(Rendering.Format.WOD, entity))).containsExactly(entity);
    }

    @Property(seed = "5", tries = 500)
    void entitiesHaveOneDigestExactlyWhenTheyAreEqual(@ForAll long seed) {
        Entity entity = new RandomEntities(seed, RandomEntities.Protocol.MODEL).entity();
        List<Entity> variants = Stream.of(
                        new Value.Text("x"),
                        new Value.Items(List.of(new Value.Text("x"))),
                        new Value.Tagged("x", "en", null),
                        new Value.Tagged("x", "de", null),
                        new Value.Items(List.of(new Value.Text("x"), new Value.Ref("urn:x"))),
                        new Value.Items(List.of(new Value.Ref("urn:x"), new Value.Text("x"))))
                .map(value -> entity.toBuilder().put("urn:varied", value).build())
                .toList();

        assertThat(variants.stream()
                        .map(variant ->
                                HexFormat.of().formatHex(Encoded.of(variant).digest())))
                .doesNotHaveDuplicates();
    }

    @Test
    void everyTextOfTheJsonTestSuiteSurvivesAsAPropertyValue() throws IOException {
        Path folder = Path.of(System.getProperty("millrace.test.data"), "json-test-suite");
        assumeTrue(Files.isDirectory(folder), "skipped: the real data is absent");
        List<Path> files;
        try (Stream<Path> all = Files.list(folder)) {
            files = all.filter(file -> file.toString().endsWith(".json")).toList();
        }
        assertThat(files).hasSize(95);
        for (Path file : files) {
            String text = Files.readString(file);
            Entity uda = read(Dialect.UDA, ("{\"id\":\"urn:a\",\"props\":{\"urn:p\":" + text + "}}").getBytes(UTF_8))
                    .get(0);
            Json stored = JsonInput.parse(Encoded.of(uda).json())
                    .asObject("entity")
                    .object("props")
                    .members()
                    .get(0)
                    .value();
            assertThat(stored).as(file.toString()).isEqualTo(JsonInput.parse(text.getBytes(UTF_8)));
            assertThat(read(Dialect.UDA, answer(Rendering.Format.UDA, uda)))
                    .as(file.toString())
                    .containsExactly(uda);
            Entity wod = read(Dialect.WOD, ("{\"@id\":\"urn:a\",\"urn:p\":" + text + "}").getBytes(UTF_8))
                    .get(0);
            assertThat(read(Dialect.WOD, answer(Rendering.Format.WOD, wod)))
                    .as(file.toString())
                    .containsExactly(wod);
        }
    }
}
