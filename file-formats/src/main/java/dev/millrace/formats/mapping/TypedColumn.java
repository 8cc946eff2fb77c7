package dev.millrace.formats.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** A column with a declared type, which parses its cells. */
final class TypedColumn {
    private final ColumnSelector column;
    private final String type;
    private final NumberCellParser numbers;
    private final DateCellParser dates;

    TypedColumn(ColumnSelector column, String type, MappingOptions options, Set<DecimalMark> marksInFile) {
        this.column = column;
        this.type = type.strip().toLowerCase(Locale.ROOT);
        this.numbers = new NumberCellParser(options.decimalMark(), marksInFile);
        this.dates = new DateCellParser(options.dateOrder(), options.firstYear());
        if (!Set.of("number", "date", "boolean", "text", "json").contains(this.type)) {
            throw Problem.invalid("--type takes number, date, boolean, text or json, not " + Problem.quote(type));
        }
    }

    ColumnSelector column() {
        return column;
    }

    /** Whether the other cells of the column can affect how a cell is parsed. */
    boolean infersFormat() {
        return type.equals("number") || type.equals("date");
    }

    boolean isJson() {
        return type.equals("json");
    }

    /** Says what became of the cells' currency or percent sign, if they had one. */
    Optional<String> unitNote() {
        return Optional.ofNullable(numbers.unit())
                .map(unit -> "In the column " + Problem.quote(column.name())
                        + (unit.equals("%") || unit.equals("‰")
                                ? ", shares became fractions: 50% is 0.5."
                                : ", the currency " + unit + " was left out."));
    }

    void observe(String text) {
        if (type.equals("number")) {
            numbers.observe(text);
        } else if (type.equals("date")) {
            dates.observe(text);
        }
    }

    /** {@code alreadyNumber} marks a number from JSON or from a sheet, whose notation is unambiguous. */
    Value parse(String text, boolean alreadyNumber) {
        try {
            return switch (type) {
                case "number" ->
                    alreadyNumber ? new Value.Number(ColumnUriTemplate.canonicalNumber(text)) : numbers.parse(text);
                case "date" -> dates.parse(text);
                case "boolean" -> parseBoolean(text);
                case "json" ->
                    new Value.Opaque(JsonInput.parse(new ByteArrayInputStream(text.getBytes(UTF_8)), Limits.DEFAULT));
                default -> new Value.Text(text);
            };
        } catch (Problem problem) {
            throw problem.at("column " + Problem.quote(column.name()));
        }
    }

    private static Value parseBoolean(String text) {
        return switch (CellText.trim(text).toLowerCase(Locale.ROOT)) {
            case "true", "t", "yes", "y", "on", "1", "1.0" -> Value.Word.TRUE;
            case "false", "f", "no", "n", "off", "0", "0.0" -> Value.Word.FALSE;
            default ->
                throw Problem.invalid(Problem.quote(text)
                        + " is not true, false, yes, no, 1 or 0; if it stands for no value, name it with --null");
        };
    }
}
