package dev.millrace.app.importing;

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

/** Text with columns in braces. The columns' values are percent-encoded, unless one column is the whole URI. */
final class UriTemplate {
    static final String ROW_NUMBER = "#";

    private static final Pattern PLACE = Pattern.compile("\\{([^{}]*)}");
    private static final HexFormat HEX = HexFormat.of().withUpperCase();

    private final List<String> texts = new ArrayList<>();
    private final List<Column> columns = new ArrayList<>();
    private final String base;

    /** A template that is not absolute goes after {@code base}. Empty braces stand for the column {@code own}. */
    UriTemplate(String template, String own, String base) {
        this.base = base;
        Matcher place = PLACE.matcher(template);
        int end = 0;
        while (place.find()) {
            texts.add(template.substring(end, place.start()));
            columns.add(new Column(place.group(1).isEmpty() ? own : place.group(1)));
            end = place.end();
        }
        texts.add(template.substring(end));
        if (texts.stream().anyMatch(text -> text.matches("(?s).*[{}\\s<>\"].*"))) {
            throw Problem.invalid(
                    "the template " + Problem.quote(template)
                            + " has a brace without its partner, or a space, a quotation mark or an angle bracket outside braces");
        }
    }

    List<Column> columns() {
        return columns;
    }

    /** One URI for each combination of the columns' values, and so none if a column is empty. */
    List<String> fill(Function<Column, List<String>> values) {
        if (columns.size() == 1 && texts.get(0).isEmpty() && texts.get(1).isEmpty()) {
            return values.apply(columns.get(0)).stream()
                    .map(value ->
                            Cells.isUri(value.replace(' ', '+')) ? TripleWriter.escapeIri(value) : base + encode(value))
                    .toList();
        }
        List<String> uris = List.of(EntityCheck.isAbsolute(texts.get(0)) ? texts.get(0) : base + texts.get(0));
        for (int i = 0; i < columns.size(); i++) {
            List<String> longer = new ArrayList<>();
            for (String value : values.apply(columns.get(i))) {
                for (String uri : uris) {
                    longer.add(uri + encode(value) + texts.get(i + 1));
                }
            }
            uris = longer;
        }
        return uris;
    }

    /** As RFC 6570 does: all but the unreserved characters. A value of only dots would be a step in the path. */
    static String encode(String value) {
        StringBuilder encoded = new StringBuilder(value.length());
        boolean step = value.equals(".") || value.equals("..");
        for (byte b : value.getBytes(UTF_8)) {
            if (b > 0 && !step && (Character.isLetterOrDigit(b) || "-._~".indexOf(b) >= 0)) {
                encoded.append((char) b);
            } else {
                encoded.append('%').append(HEX.toHexDigits(b));
            }
        }
        return encoded.toString();
    }

    /** A JSON number in its one spelling, so that 12 and 12.0 make the same URI. */
    static String digits(String number) {
        return number.matches("-?[0-9.]{1,400}([eE][+-]?\\d{1,4})?")
                ? NumberCells.canonical(new BigDecimal(number))
                : number;
    }
}
