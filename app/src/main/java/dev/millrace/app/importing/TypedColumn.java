package dev.millrace.app.importing;

import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Problem;
import java.util.Locale;
import java.util.Set;

/** A column that {@code --type} names. */
final class TypedColumn {
    private final Column column;
    private final String type;
    private final NumberCells numbers;
    private final DateCells dates;

    TypedColumn(Column column, String type, MappingOptions options, Set<MappingOptions.Decimal> marksInFile) {
        this.column = column;
        this.type = type.strip().toLowerCase(Locale.ROOT);
        this.numbers = new NumberCells(options.decimal, marksInFile);
        this.dates = new DateCells(options.dateOrder);
        if (!Set.of("number", "date", "boolean", "text").contains(this.type)) {
            throw Problem.invalid("--type takes number, date, boolean or text, not " + Problem.quote(type));
        }
    }

    Column column() {
        return column;
    }

    /** Whether the reading of one cell can depend on the others. */
    boolean needsSurvey() {
        return type.equals("number") || type.equals("date");
    }

    void survey(String text) {
        if (type.equals("number")) {
            numbers.survey(text);
        } else if (type.equals("date")) {
            dates.survey(text);
        }
    }

    /** A number from JSON or from a sheet needs no reading. */
    Value read(String text, boolean knownNumber) {
        try {
            return switch (type) {
                case "number" -> knownNumber ? new Value.Number(UriTemplate.digits(text)) : numbers.read(text);
                case "date" -> dates.read(text);
                case "boolean" -> truth(text);
                default -> new Value.Text(text);
            };
        } catch (Problem problem) {
            throw problem.at("column " + Problem.quote(column.name()));
        }
    }

    private static Value truth(String text) {
        return switch (Cells.trim(text).toLowerCase(Locale.ROOT)) {
            case "true", "t", "yes", "y", "on", "1", "1.0" -> Value.Word.TRUE;
            case "false", "f", "no", "n", "off", "0", "0.0" -> Value.Word.FALSE;
            default ->
                throw Problem.invalid(Problem.quote(text)
                        + " is not true, false, yes, no, 1 or 0; if it stands for no value, name it with --null");
        };
    }
}
