package dev.millrace.client;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.entity.Entity;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

@Timeout(60)
class EntityWriterTest {
    @RegisterExtension
    final StubHub hub = new StubHub();

    private static final String FULL_SYNC = "universal-data-api-full-sync-";
    private static final String ONE_CHANGED = "{'received':1,'changed':1}";

    private static Entity entity(String id) {
        return Entity.builder("http://example.org/" + id).build();
    }

    private static Entity fullBatch(String id) {
        return entity(id).toBuilder()
                .text("http://example.org/p", "x".repeat(EntityWriter.BATCH_BYTES))
                .build();
    }

    private DatasetClient dataset() {
        return hub.client().dataset("d");
    }

    @Test
    void aFullSyncMarksItsFirstAndLastBatchAndSumsTheCounts() {
        hub.respond(200, ONE_CHANGED).respond(200, "{'received':1,'unchanged':1,'deleted':5}");
        EntityWriter writer = dataset().fullSync();

        writer.add(fullBatch("a"));
        writer.add(entity("b"));
        assertThat(writer.counts()).isEqualTo(new WriteCounts(1, 1, 0, 0));

        assertThat(writer.finish()).isEqualTo(new WriteCounts(2, 1, 1, 5));
        assertThat(hub.requests)
                .extracting(request -> request.header(FULL_SYNC + "start") + " " + request.header(FULL_SYNC + "end"))
                .containsExactly("true false", "false true");
        assertThat(hub.requests.get(1).header(FULL_SYNC + "id"))
                .isNotNull()
                .isEqualTo(hub.requests.get(0).header(FULL_SYNC + "id"));
        assertThat(hub.requests.get(1).body()).contains("example.org/b").doesNotContain("example.org/a");
    }

    @Test
    void writeSendsOneRequestWhateverItsSize() {
        hub.respond(200, ONE_CHANGED);

        dataset().write(List.of(fullBatch("a"), entity("b")));

        assertThat(hub.requests).hasSize(1);
    }

    @Test
    void aBatchIsRetriedUnlessItRepeatsAnId() {
        hub.respond(503, "{}").respond(200, ONE_CHANGED).respond(503, "{'detail':'busy'}");

        assertThat(dataset().write(List.of(entity("a"), entity("b"))).changed()).isEqualTo(1);
        assertThatThrownBy(() -> dataset().write(List.of(entity("a"), entity("a"))))
                .hasMessage("busy");
        assertThat(hub.requests).hasSize(3);
    }

    @Test
    void aFullSyncThatLostABatchCannotBeFinished() {
        hub.respond(400, "{'detail':'bad'}");
        EntityWriter writer = dataset().fullSync();

        assertThatThrownBy(() -> writer.add(fullBatch("a"))).hasMessage("bad");
        assertThatThrownBy(writer::finish).isInstanceOf(IllegalStateException.class);
        assertThat(hub.requests).hasSize(1);
    }

    @Test
    void anUnusualSchemeIsDeclaredAsItsOwnPrefix() {
        hub.respond(200, ONE_CHANGED);

        dataset().write(List.of(Entity.builder("geo:59,10").build()));

        assertThat(hub.requests.get(0).body()).contains("\"namespaces\":{\"geo\":\"geo:\"}");
    }
}
