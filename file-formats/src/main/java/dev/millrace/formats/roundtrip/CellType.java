package dev.millrace.formats.roundtrip;

import static java.util.Objects.requireNonNull;

import dev.millrace.formats.mapping.CellText;
import dev.millrace.formats.mapping.DateCellParser;
import dev.millrace.formats.mapping.DateOrder;
import dev.millrace.formats.mapping.DecimalMark;
import dev.millrace.formats.mapping.NumberCellParser;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Problem;
import java.util.EnumSet;
import java.util.Locale;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The kind of value that a column's cells hold.
 *
 * @param detail the datatype or the language; otherwise empty
 */
public record CellType(CellKind kind, String detail) {
    public static final CellType TEXT = new CellType(CellKind.TEXT, "");

    private static final Pattern JSON_NUMBER = Pattern.compile("-?(0|[1-9]\\d*)(\\.\\d+)?([eE][+-]?\\d+)?");

    /** A {@code STRUCTURE} is a list or a child, and {@code JSON} is a JSON literal. */
    public enum CellKind {
        TEXT,
        NUMBER,
        BOOLEAN,
        REFERENCE,
        TYPED,
        LANGUAGE,
        STRUCTURE,
        JSON
    }

    public static CellType of(Value value) {
        if (value instanceof Value.Typed typed) {
            return new CellType(CellKind.TYPED, typed.datatype());
        } else if (value instanceof Value.Tagged tagged) {
            return new CellType(CellKind.LANGUAGE, tagged.language());
        }
        return new CellType(
                value instanceof Value.Text || value == Value.Word.NULL
                        ? CellKind.TEXT
                        : value instanceof Value.Number
                                ? CellKind.NUMBER
                                : value instanceof Value.Word
                                        ? CellKind.BOOLEAN
                                        : value instanceof Value.Ref
                                                ? CellKind.REFERENCE
                                                : value instanceof Value.Opaque ? CellKind.JSON : CellKind.STRUCTURE,
                "");
    }

    /** Reads a cell that is not empty, as it was exported or as a person would type it. */
    Value parse(String text, PlainCells cells, @Nullable DecimalMark mark, @Nullable DateOrder order) {
        String trimmed = CellText.trim(text);
        return switch (kind) {
            case TEXT -> new Value.Text(text);
            case NUMBER ->
                JSON_NUMBER.matcher(trimmed).matches()
                        ? new Value.Number(trimmed)
                        : new NumberCellParser(mark, EnumSet.noneOf(DecimalMark.class)).parse(trimmed);
            case BOOLEAN -> {
                if (!trimmed.matches("(?i)true|false")) {
                    throw Problem.invalid(Problem.quote(text) + " is not true or false");
                }
                yield Value.Word.valueOf(trimmed.toUpperCase(Locale.ROOT));
            }
            case REFERENCE -> new Value.Ref(trimmed);

            case TYPED -> Value.typed(lexical(text, order), detail);
            case LANGUAGE -> new Value.Tagged(text, detail, null);
            case STRUCTURE -> cells.structure(text);
            case JSON -> new Value.Opaque(PlainCells.parse(text));
        };
    }

    /** A spreadsheet saves dates and times in its own notation, and a time at midnight as a date. */
    private String lexical(String text, @Nullable DateOrder order) {
        boolean date = detail.equals(Vocabulary.XSD + "date");
        if (detail.equals(Vocabulary.XSD + "time")) {
            return text.replaceFirst("^\\d:", "0$0").replaceFirst("^\\d\\d:\\d\\d$", "$0:00");
        } else if ((!date && !detail.equals(Vocabulary.XSD + "dateTime")) || Datatypes.fits(text, detail)) {
            return text;
        }
        String iso = requireNonNull(
                new DateCellParser(order, null).parse(CellText.trim(text)).string());
        return date ? iso.replaceFirst("T00:00:00$", "") : iso.replaceFirst("^\\d{4}-\\d\\d-\\d\\d$", "$0T00:00:00");
    }
}
