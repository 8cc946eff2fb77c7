package dev.millrace.formats.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;

/** Renders JSON as a compact string on one line. */
public final class JsonText {
    private JsonText() {}

    public static String of(Json json) {
        return new String(json.bytes(), UTF_8);
    }
}
