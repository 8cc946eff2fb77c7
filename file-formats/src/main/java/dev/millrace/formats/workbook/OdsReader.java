package dev.millrace.formats.workbook;

import static java.util.Objects.requireNonNull;

import dev.millrace.formats.input.FileKind;
import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.XmlInput;
import dev.millrace.formats.input.ZipArchive;
import dev.millrace.schemas.json.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads OpenDocument spreadsheets, zipped or flat. Their libraries hold a whole workbook in memory, so this uses StAX. */
final class OdsReader {
    /** Leading zeros, a separator between digits, or a prefix such as {@code P-}, as in {@link SheetNumberFormat}. */
    private static final Pattern CODE = Pattern.compile("\\D*0\\d.*|.*\\d\\D*[-/)]\\D*\\d.*|\\D*\\p{L}[-_/]\\d+");

    private static final int MAX_SHOWN_CODE_CHARS = 100;

    private record OdsCell(int column, Json value, int rowSpan, int columnSpan) {}

    private final InputFile file;
    private final Workbook workbook;
    private final Set<String> hiddenStyles = new HashSet<>();

    /** The spaces that the current row's repeat counts stand for. */
    private long spaces;

    OdsReader(InputFile file, Workbook workbook) {
        this.file = file;
        this.workbook = workbook;
    }

    void read() throws IOException {
        String style = "";
        SpooledSheet sheet = null;
        long row = 1;
        try (XmlInput xml = open()) {
            while (xml.nextElement()) {
                if (xml.name().equals("style")) {
                    style = xml.attribute("name");
                } else if (xml.name().equals("table-properties")
                        && xml.attribute("display").equals("false")) {
                    file.scratch().meter().hold(100 + 2L * style.length());
                    hiddenStyles.add(style);
                } else if (xml.name().equals("table")) {
                    finish(sheet);
                    // Deeper tables are cached copies of linked files.
                    sheet = xml.depth() == 4
                            ? workbook.addSheet(
                                    xml.attribute("name"), hiddenStyles.contains(xml.attribute("style-name")))
                            : null;
                    row = 1;
                } else if (xml.name().equals("table-row") && sheet != null) {
                    row += readRow(xml, sheet, row);
                }
            }
        }
        finish(sheet);
    }

    private XmlInput open() throws IOException {
        if (file.kind() == FileKind.TEXT) {
            return file.xml();
        }
        try (ZipArchive zip = new ZipArchive(file.path(), file.scratch())) {
            return new XmlInput(
                    Files.newInputStream(requireNonNull(zip.extract("content.xml"))),
                    file.limits(),
                    file.scratch().meter());
        }
    }

    private static void finish(@Nullable SpooledSheet sheet) throws IOException {
        if (sheet != null) {
            sheet.finish(false);
        }
    }

    /** Returns how many rows the element stands for. */
    private int readRow(XmlInput xml, SpooledSheet sheet, long firstRow) throws IOException {
        int rows = count(xml, "number-rows-repeated");
        List<OdsCell> cells = new ArrayList<>();
        long column = 0;
        spaces = 0;
        for (int depth = xml.depth(); xml.nextChild(depth, null); ) {
            int repeats = count(xml, "number-columns-repeated");
            int rowSpan = count(xml, "number-rows-spanned");
            int columnSpan = count(xml, "number-columns-spanned");
            Json value = xml.name().equals("table-cell") ? value(xml) : null;
            for (long at = column; value != null && at < Math.min(column + repeats, SpooledSheet.MAX_COLUMNS); at++) {
                cells.add(new OdsCell((int) at, value, rowSpan, columnSpan));
            }
            column += repeats;
        }
        for (long row = firstRow; !cells.isEmpty() && row < firstRow + rows; row++) {
            for (OdsCell cell : cells) {
                sheet.add(row, cell.column, cell.value, false);
                if (cell.rowSpan > 1 || cell.columnSpan > 1) {
                    sheet.merge(row, cell.column, row + cell.rowSpan - 1, cell.column + cell.columnSpan - 1);
                }
            }
        }
        return rows;
    }

    private static int count(XmlInput xml, String attribute) {
        return xml.attribute(attribute).isEmpty() ? 1 : Math.max(1, Integer.parseInt(xml.attribute(attribute)));
    }

    /** Null for an empty cell. */
    private @Nullable Json value(XmlInput xml) {
        Map<String, String> office = new HashMap<>();
        xml.forEachAttribute((name, value) ->
                office.putIfAbsent(name.getNamespaceURI().contains(":office:") ? name.getLocalPart() : "", value));
        boolean formula = !xml.attribute("formula").isEmpty();
        List<String> paragraphs = new ArrayList<>(1);
        for (int depth = xml.depth(); xml.nextChild(depth, null); ) {
            if (xml.name().equals("p")) {
                paragraphs.add(appendText(xml, new StringBuilder()).toString());
            }
        }
        String shown = String.join("\n", paragraphs);
        if (office.containsKey("value")) {
            return number(office.get("value"), shown);
        } else if (office.containsKey("date-value")) {
            return new Json.Text(office.get("date-value").replaceFirst("T00:00:00(\\.0+)?$", ""));
        } else if (office.containsKey("time-value")) {
            return new Json.Text(SheetNumberFormat.time(Duration.parse(office.get("time-value"))));
        } else if (formula
                && paragraphs.isEmpty()
                && !office.containsKey("string-value")
                && !office.containsKey("boolean-value")) {
            return SpooledSheet.UNSAVED;
        }
        String text =
                office.getOrDefault("boolean-value", shown.isEmpty() ? office.getOrDefault("string-value", "") : shown);
        return text.isEmpty() ? null : new Json.Text(text);
    }

    /** What the cell shows, if that is a code with the same digits as its number. */
    private static Json number(String stored, String shown) {
        Json number = SheetNumberFormat.GENERAL.format(stored, false);
        boolean code = shown.length() < MAX_SHOWN_CODE_CHARS
                && CODE.matcher(shown).matches()
                && !SheetNumberFormat.WITH_UNIT.matcher(shown).matches()
                && number.equals(new Json.Number(shown.replaceAll("\\D", "").replaceFirst("^0+(?=.)", "")))
                && !shown.matches("\\D*0[.,]0+\\D*");
        return code ? new Json.Text(shown) : number;
    }

    private StringBuilder appendText(XmlInput xml, StringBuilder text) {
        for (int depth = xml.depth(); xml.nextChild(depth, text); ) {
            switch (xml.name()) {
                case "s" -> {
                    spaces += count(xml, "c");
                    if (spaces > file.limits().entityBytes()) {
                        throw file.limits().entityTooLarge();
                    }
                    file.scratch().meter().record(spaces, 0);
                    text.append(" ".repeat(count(xml, "c")));
                }
                case "tab" -> text.append('\t');
                case "line-break" -> text.append('\n');
                case "annotation" -> {}
                default -> appendText(xml, text);
            }
        }
        return text;
    }
}
