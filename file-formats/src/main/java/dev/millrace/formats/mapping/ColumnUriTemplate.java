package dev.millrace.formats.mapping;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.TripleWriter;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A URI template with column names in braces. Values are percent-encoded, unless one column holds the whole URI. */
public final class ColumnUriTemplate {
    static final String ROW_NUMBER = "#";

    private static final Pattern PLACEHOLDER = Pattern.compile("\\{([^{}]*)}");
    private static final Pattern SCHEME = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*:");
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private final List<String> literals = new ArrayList<>();
    private final List<ColumnSelector> columns = new ArrayList<>();
    private final String base;

    /** A relative template is appended to {@code base}. Empty braces stand for {@code defaultColumn}. */
    ColumnUriTemplate(String template, String defaultColumn, String base) {
        this.base = base;
        Matcher placeholder = PLACEHOLDER.matcher(template);
        int end = 0;
        while (placeholder.find()) {
            literals.add(template.substring(end, placeholder.start()));
            columns.add(new ColumnSelector(placeholder.group(1).isEmpty() ? defaultColumn : placeholder.group(1)));
            end = placeholder.end();
        }
        literals.add(template.substring(end));
        if (literals.stream().anyMatch(text -> text.matches("(?s).*[{}\\s<>\"].*"))) {
            throw Problem.invalid(
                    "the template " + Problem.quote(template)
                            + " has a brace without its partner, or a space, a quotation mark or an angle bracket outside braces");
        }
    }

    public static boolean isAbsolute(String uri) {
        return uri.startsWith("http://")
                || uri.startsWith("https://")
                || SCHEME.matcher(uri).lookingAt();
    }

    List<ColumnSelector> columns() {
        return columns;
    }

    /** Whether the template is nothing but this column. */
    boolean isOnly(String column) {
        return columns.size() == 1
                && literals.get(0).isEmpty()
                && literals.get(1).isEmpty()
                && columns.get(0).matches(column);
    }

    /** One URI for each combination of the columns' values, and so none if a column is empty. */
    List<String> expand(Function<ColumnSelector, List<String>> values) {
        if (columns.size() == 1 && literals.get(0).isEmpty() && literals.get(1).isEmpty()) {
            return values.apply(columns.get(0)).stream()
                    .map(value -> CellText.isUri(value.replace(' ', '+'))
                            ? TripleWriter.escapeIri(value)
                            : base + encode(value))
                    .toList();
        }
        List<String> uris = List.of(isAbsolute(literals.get(0)) ? literals.get(0) : base + literals.get(0));
        for (int i = 0; i < columns.size(); i++) {
            List<String> extended = new ArrayList<>();
            for (String value : values.apply(columns.get(i))) {
                for (String uri : uris) {
                    extended.add(uri + encode(value) + literals.get(i + 1));
                }
            }
            uris = extended;
        }
        return uris;
    }

    /**
     * Percent-encodes all but the unreserved characters, as RFC 6570 does. The dot segments "." and ".." are encoded
     * too.
     */
    public static String encode(String value) {
        StringBuilder encoded = new StringBuilder(value.length());
        boolean dotSegment = value.equals(".") || value.equals("..");
        for (byte b : value.getBytes(UTF_8)) {
            if (b > 0 && !dotSegment && (Character.isLetterOrDigit(b) || "-._~".indexOf(b) >= 0)) {
                encoded.append((char) b);
            } else {
                encoded.append('%').append(HEX.toHexDigits(b));
            }
        }
        return encoded.toString();
    }

    /** A JSON number in its canonical notation, so that 12 and 12.0 give the same URI. */
    static String canonicalNumber(String number) {
        return number.matches("-?[0-9.]{1,400}([eE][+-]?\\d{1,4})?")
                ? NumberCellParser.canonical(new BigDecimal(number))
                : number;
    }
}
