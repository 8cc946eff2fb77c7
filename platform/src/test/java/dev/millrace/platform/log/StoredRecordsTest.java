package dev.millrace.platform.log;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.wire.Encoded;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.junit.jupiter.api.Test;

class StoredRecordsTest {
    private static final String DATASET = "millrace.dataset.s.d.hpdizaj4fi";

    private static boolean isForeign(String topic, String format, String key, String value) {
        var record = new ConsumerRecord<>(
                topic, 0, 0, key == null ? null : key.getBytes(UTF_8), value == null ? null : value.getBytes(UTF_8));
        if (format != null) {
            record.headers().add("format", format.getBytes(UTF_8));
        }
        return StoredRecords.isForeign(record);
    }

    @Test
    void aDatasetsRecordNeedsTheHeaderAKeyAndTheStoredForm() {
        String stored = new String(Encoded.of(Entity.deletion("urn:a")).json(), UTF_8);
        assertThat(isForeign(DATASET, "1", "urn:a", stored)).isFalse();
        assertThat(isForeign(DATASET, null, "urn:a", stored)).isTrue();
        assertThat(isForeign(DATASET, "1", null, stored)).isTrue();
        for (String value : Arrays.asList(
                null, "", "text", "{\"id\":\"urn:a\",\"props\":{\"p\":\"written by hand, with no time\"}}")) {
            assertThat(isForeign(DATASET, "1", "urn:a", value)).as(value).isTrue();
        }
    }

    @Test
    void theHubsOwnTopicsHaveRemovalsWhateverTheirPrefix() {
        for (String name : List.of("journal", "links", "writers", "catalogue", "nodes")) {
            assertThat(isForeign("dataset.a.b." + name, "1", "a key of some length", null))
                    .as(name)
                    .isFalse();
        }
        assertThat(isForeign("millrace.journal", "1", "short", "value")).isTrue();
    }

    @Test
    void aNewerFormatIsNeverSkipped() {
        assertThat(isForeign(DATASET, "2", null, "anything")).isFalse();
    }
}
