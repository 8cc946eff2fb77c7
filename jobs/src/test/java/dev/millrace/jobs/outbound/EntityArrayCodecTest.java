package dev.millrace.jobs.outbound;

import static dev.millrace.jobs.fixture.JobFixtures.STORE;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.jobs.fixture.JobFixtures;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Dialect;
import java.io.ByteArrayInputStream;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class EntityArrayCodecTest {
    private final List<String> ids = new ArrayList<>();

    private EntityArrayCodec.ArraySummary read(Dialect dialect, String text) {
        byte[] body = text.replace('\'', '"').getBytes(UTF_8);
        return EntityArrayCodec.read(
                () -> new ByteArrayInputStream(body),
                "the page",
                dialect,
                STORE,
                Limits.DEFAULT,
                (entity, origin) -> ids.add(entity.id()));
    }

    @Test
    void theContextAndTheContinuationAreNotEntities() {
        var summary = read(
                Dialect.UDA,
                "[{'id':'@context','namespaces':{'x':'urn:x:'}},{'id':'x:a'},{'id':'@continuation','token':'7'}]");
        assertThat(ids).containsExactly("urn:x:a");
        assertThat(summary).isEqualTo(new EntityArrayCodec.ArraySummary(1, "7"));
    }

    @Test
    void anEmptyTokenIsNoToken() {
        assertThat(read(Dialect.UDA, "[{'id':'@continuation','token':''}]").token())
                .isNull();
    }

    @Test
    void aTrailingCommaIsAcceptedButATruncatedArrayIsNot() {
        assertThat(read(Dialect.UDA, "[{'id':'urn:a'}, ]").count()).isEqualTo(1);
        assertThatThrownBy(() -> read(Dialect.UDA, "[{'id':'urn:a'},")).hasMessageStartingWith("the page, entity 2: ");
    }

    @ParameterizedTest
    @ValueSource(strings = {"UDA", "WOD"})
    void whatIsWrittenDeclaresItsSchemesAndIsReadBack(Dialect dialect) {
        String body = new String(EntityArrayCodec.write(dialect, true, List.of(JobFixtures.entity("a"))), UTF_8);
        read(dialect, body);
        assertThat(body).contains("\"urn\":\"urn:\"");
        assertThat(ids).containsExactly("urn:a");
    }
}
