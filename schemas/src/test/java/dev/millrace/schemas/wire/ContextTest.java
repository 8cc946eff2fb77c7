package dev.millrace.schemas.wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ContextTest {
    private final Context plain = new Context("http://bare.example/", Limits.DEFAULT);

    @ParameterizedTest
    @CsvSource({
        "a, http://bare.example/a",
        "ex:a:b, http://example.org/a:b",
        "ex:go?to=http://x/, http://example.org/go?to=http://x/",
        "http://example.org/a, http://example.org/a",
        "jdbc:postgresql://host/db, jdbc:postgresql://host/db",
        "urn:isbn:1, urn:isbn:1",
        "did:web:a, did:web:a",
        "tag:a, http://tags.example/a",
        "wod:title, http://data.webofdata.io/title",
        "owl:sameAs, http://www.w3.org/2002/07/owl#sameAs"
    })
    void namesExpand(String name, String uri) {
        Context context = plain.with(Json.object(
                "ex", "http://example.org/", "tag", "http://tags.example/", "http", "http://wrong.example/"));

        assertThat(context.id(name)).isEqualTo(uri);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "nope:a", "a\nb", "a\0", "half\ud800"})
    void whatIsNoUriIsRefused(String name) {
        assertThatThrownBy(() -> plain.id(name)).isInstanceOf(Problem.class);
    }

    @Test
    void aBlankNodeLabelIsAPrefixedNameOnlyWhereItsPrefixIsDeclared() {
        assertThat(plain.reference("_:b")).isEqualTo("_:b");
        assertThat(plain.with(Json.object("_", "http://example.org/")).reference("_:b"))
                .isEqualTo("http://example.org/b");
    }
}
