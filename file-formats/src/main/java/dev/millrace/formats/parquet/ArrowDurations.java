package dev.millrace.formats.parquet;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Base64;
import java.util.List;
import java.util.function.Consumer;

/**
 * Finds the columns of durations. Parquet has them as plain integers, and only the Arrow schema among the file's metadata has
 * their unit. That is a FlatBuffer, of which four fields are needed here.
 */
final class ArrowDurations {
    static final String KEY = "ARROW:schema";

    private static final int MESSAGE_HEADER = 2;
    private static final int SCHEMA_FIELDS = 1;
    private static final int FIELD_NAME = 0;
    private static final int FIELD_KIND = 2;
    private static final int FIELD_TYPE = 3;
    private static final int FIELD_CHILDREN = 5;
    private static final int DURATION = 18;
    private static final int MAX_DEPTH = 50;
    private static final int MAX_NAME_BYTES = 200;
    private static final List<String> UNITS = List.of("seconds", "milliseconds", "microseconds", "nanoseconds");

    private final ByteBuffer bytes;
    private final Consumer<String> notes;
    /** Ends the walk of a damaged schema whose fields point to each other. */
    private int fieldsLeft;

    private ArrowDurations(byte[] schema, Consumer<String> notes) {
        this.bytes = ByteBuffer.wrap(schema).order(ByteOrder.LITTLE_ENDIAN);
        this.notes = notes;
        this.fieldsLeft = schema.length / Integer.BYTES;
    }

    static void note(String base64, Consumer<String> notes) {
        try {
            ArrowDurations schema = new ArrowDurations(Base64.getDecoder().decode(base64), notes);
            int message = schema.follow(schema.bytes.getInt(0) == -1 ? 8 : 4);
            schema.walk(schema.slot(schema.follow(schema.slot(message, MESSAGE_HEADER)), SCHEMA_FIELDS), "", 0);
        } catch (IllegalArgumentException | IndexOutOfBoundsException damaged) {
            notes.accept("The file's Arrow schema is damaged, so the unit of any duration is unknown.");
        }
    }

    private void walk(int fields, String path, int depth) {
        int count = fields == 0 || depth > MAX_DEPTH ? 0 : bytes.getInt(follow(fields));
        for (int i = 1; i <= count && fieldsLeft-- > 0; i++) {
            int field = follow(follow(fields) + Integer.BYTES * i);
            String name = path + text(slot(field, FIELD_NAME));
            int kind = slot(field, FIELD_KIND);
            if (kind != 0 && bytes.get(kind) == DURATION) {
                int unit = slot(follow(slot(field, FIELD_TYPE)), 0);
                notes.accept("The column " + Problem.quote(name) + " holds durations, as numbers of "
                        + UNITS.get(unit == 0 ? 1 : bytes.getShort(unit)) + ".");
            }
            walk(slot(field, FIELD_CHILDREN), name + ".", depth + 1);
        }
    }

    private int follow(int at) {
        return at + bytes.getInt(at);
    }

    /** Where a table has a field, or 0 if it has the default. */
    private int slot(int table, int index) {
        int layout = table - bytes.getInt(table);
        int entry = 4 + 2 * index;
        int offset = entry < bytes.getShort(layout) ? bytes.getShort(layout + entry) : 0;
        return offset == 0 ? 0 : table + offset;
    }

    private String text(int at) {
        return at == 0
                ? ""
                : new String(
                        bytes.array(),
                        follow(at) + Integer.BYTES,
                        Math.min(bytes.getInt(follow(at)), MAX_NAME_BYTES),
                        UTF_8);
    }
}
