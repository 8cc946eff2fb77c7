package dev.millrace.formats.json;

import dev.millrace.formats.input.InputFile;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import java.util.ArrayList;
import java.util.List;

/** Reads an object with only the first item of each array, so that arrays of any length fit in memory. */
public final class JsonOutline {
    private static final int MAX_DEPTH = 4;

    /** The object may be a wrapper, whose other members can each be as large as a record. */
    private static final long MAX_RECORDS = 3;

    private static final int BYTES_PER_VALUE = 16;

    private final InputFile file;
    private final JsonInput input;
    private long bytes;

    private JsonOutline(InputFile file, JsonInput input) {
        this.file = file;
        this.input = input;
    }

    /** The current object. Its inner objects are whole. */
    public static Json.Obj shallow(InputFile file, JsonInput input) {
        return new JsonOutline(file, input).object(0);
    }

    /** The current object, with the arrays of its inner objects shortened too. */
    public static Json.Obj deep(InputFile file, JsonInput input) {
        return new JsonOutline(file, input).object(MAX_DEPTH);
    }

    private Json.Obj object(int levelsLeft) {
        List<Json.Member> members = new ArrayList<>();
        while (input.next()) {
            String name = input.name();
            count(name.length() + (long) BYTES_PER_VALUE);
            members.add(new Json.Member(
                    name,
                    input.atArray()
                            ? firstItem()
                            : input.atObject() && levelsLeft > 0 ? object(levelsLeft - 1) : value()));
        }
        return new Json.Obj(members);
    }

    private Json firstItem() {
        List<Json> first = new ArrayList<>(1);
        while (input.next()) {
            if (first.isEmpty()) {
                first.add(value());
            } else {
                input.skip();
            }
        }
        return new Json.Array(first);
    }

    private Json value() {
        Json value = input.value();
        count(value.bytes().length);
        return value;
    }

    private void count(long more) {
        bytes += more;
        if (bytes > MAX_RECORDS * file.limits().entityBytes()) {
            throw file.limits().entityTooLarge().at("the outer JSON object");
        }
        file.scratch().meter().record(bytes, bytes / BYTES_PER_VALUE);
    }
}
