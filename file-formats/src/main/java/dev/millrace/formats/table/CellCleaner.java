package dev.millrace.formats.table;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.mapping.CellText;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns the cells of a table's records into values, for one pass over the table. */
final class CellCleaner {
    private static final Pattern TEXT_FORMULA = Pattern.compile("(?s)=(?:\"(.*)\"|T\\(\"(.*)\"\\))");
    private static final Pattern FORCED_DIGITS = Pattern.compile("'(?=(?:\\D*\\d){3})\\d[\\d.,:/ eE+-]*");
    private static final Set<String> DITTO_MARKS =
            Set.of("\"", "〃", "''", "”", "″", "„", "-\"-", "-”-", "ditto", "Ditto");
    private static final Set<String> ERRORS =
            Set.of("#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#NULL!");
    private static final int MAX_MARK_CHARS = 7;

    private final TableOptions options;
    private final BiConsumer<String, String> notes;
    private Map<Integer, Json> above = Map.of();
    private Map<Integer, Json> current = new HashMap<>();

    /** {@code notes} receives a topic and a sentence. */
    CellCleaner(TableOptions options, BiConsumer<String, String> notes) {
        this.options = options;
        this.notes = notes;
    }

    /** A ditto mark looks only at the record just above it. */
    void nextRow() {
        above = current;
        current = new HashMap<>();
    }

    /** Null for a cell that has no value. */
    @Nullable
    Json clean(Json cell, int column, long line) {
        Json value =
                cell instanceof Json.Text text && !options.verbatim() ? text(CellText.clean(text.value()), line) : cell;
        String mark = value instanceof Json.Text text && text.value().length() <= MAX_MARK_CHARS ? text.value() : "";
        if (DITTO_MARKS.contains(mark) && options.ditto()) {
            value = above.get(column);
            if (value == null) {
                throw Problem.invalid("line " + line + ": the ditto mark in column " + (column + 1)
                        + " has no value above it; without --ditto it is kept as text");
            }
        } else if (DITTO_MARKS.contains(mark)) {
            notes.accept(
                    "ditto",
                    "Ditto marks, as on line " + line + ", were kept as text; --ditto gives them the value above.");
        } else if (ERRORS.contains(mark)) {
            notes.accept(
                    mark,
                    "The error " + mark + ", as on line " + line + ", is a text like any other, unless --null '" + mark
                            + "' leaves it out.");
        }
        if (options.ditto() && value != null) {
            current.put(column, value);
        }
        return value;
    }

    /** Removes the ways in which a spreadsheet is told to keep digits as text: {@code ="007"} and {@code '007}. */
    private @Nullable Json text(String text, long line) {
        String plain = text;
        if (text.startsWith("=")) {
            Matcher formula = TEXT_FORMULA.matcher(text);
            String inner = formula.matches() ? requireNonNullElse(formula.group(1), formula.group(2)) : null;
            plain = inner == null || inner.replace("\"\"", "").contains("\"")
                    ? text
                    : CellText.trim(inner.replace("\"\"", "\""));
        } else if (text.startsWith("'")
                && text.length() < 100
                && FORCED_DIGITS.matcher(text).matches()) {
            plain = text.substring(1);
        }
        if (plain.length() != text.length()) {
            notes.accept(
                    "forced",
                    "Marks that force text were removed: " + Problem.quote(text) + " on line " + line + " is "
                            + Problem.quote(plain) + "; --verbatim keeps them.");
        }
        return plain.isEmpty() ? null : new Json.Text(plain);
    }
}
