package dev.millrace.formats.roundtrip;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.WodWriter;
import java.io.ByteArrayInputStream;

/** A value as the text of one cell. Lists and children are JSON in the form of Web of Data. */
public final class PlainCells {
    private static final String MEMBER = "urn:v";

    private final String namespace;
    private final WodWriter json;

    /** Names in {@code namespace} are bare. */
    public PlainCells(String namespace) {
        this.namespace = namespace;
        this.json = new WodWriter(Prefixes.NONE, namespace);
    }

    public String text(Value value) {
        if (value instanceof Value.Ref ref) {
            return ref.uri();
        } else if (value instanceof Value.Number number) {
            return number.digits();
        } else if (value.string() != null || value == Value.Word.NULL) {
            return requireNonNullElse(value.string(), "");
        }
        return JsonText.of(requireNonNullElse(
                json.write(Entity.builder("").put(MEMBER, value).build(), Json.Obj.EMPTY)
                        .get(MEMBER),
                Json.Word.NULL));
    }

    /** The list or child that {@link #text} wrote. */
    Value structure(String text) {
        Entity entity = Dialect.WOD.read(
                Json.object("@id", MEMBER, MEMBER, parse(text)), ExactNote.lenientContext(namespace, Limits.DEFAULT));
        return requireNonNull(entity.get(MEMBER));
    }

    static Json parse(String text) {
        return JsonInput.parse(new ByteArrayInputStream(text.getBytes(UTF_8)), Limits.DEFAULT);
    }
}
