package dev.millrace.acceptance.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.net.http.HttpResponse;
import java.util.List;
import tools.jackson.databind.DeserializationFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.cfg.JsonNodeFeature;
import tools.jackson.databind.json.JsonMapper;

/** A buffered HTTP response, with assertions on it. */
public record TestResponse(HttpResponse<byte[]> response) {
    public static final JsonMapper JSON = JsonMapper.builder()
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
            .build();

    /** Parses JSON that a test wrote with single quotes. */
    public static JsonNode tree(String singleQuoted) {
        return JSON.readTree(singleQuoted.replace('\'', '"'));
    }

    public int status() {
        return response.statusCode();
    }

    public String header(String name) {
        return response.headers().firstValue(name).orElse(null);
    }

    public String text() {
        return new String(response.body(), UTF_8);
    }

    public JsonNode json() {
        return JSON.readTree(response.body());
    }

    /** Asserts the status. */
    public TestResponse is(int status) {
        assertThat(status())
                .as(() -> response.request() + " gave " + text().substring(0, Math.min(600, text().length())))
                .isEqualTo(status);
        return this;
    }

    /** Asserts a problem document with this status, whose message contains all these words. */
    public TestResponse refused(int status, String... words) {
        assertThat(is(status).header("Content-Type")).isEqualTo("application/problem+json");
        assertThat(json().path("message").asString()).isNotBlank();
        for (String word : words) {
            assertThat(json().path("message").asString()).contains(word);
        }
        return this;
    }

    /** The entities of a 200 response in either JSON protocol, without the context and the continuation. */
    public List<JsonNode> entities() {
        return is(200).json()
                .valueStream()
                .filter(element -> !id(element).matches("@context|@continuation"))
                .toList();
    }

    public List<String> ids() {
        return entities().stream().map(TestResponse::id).toList();
    }

    /** The continuation token from the body in either JSON protocol, or else from the header. */
    public String token() {
        JsonNode last = is(200).json().get(json().size() - 1);
        return id(last).equals("@continuation")
                ? last.path(last.has("token") ? "token" : "wod:next-data").asString()
                : header("x-wod-next-data");
    }

    public static String id(JsonNode entity) {
        return entity.path(entity.has("@id") ? "@id" : "id").asString("");
    }
}
