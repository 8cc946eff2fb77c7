package dev.millrace.formats.table;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.input.ScratchIndex;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import javax.xml.stream.XMLInputFactory;
import javax.xml.stream.XMLStreamConstants;
import javax.xml.stream.XMLStreamException;
import javax.xml.stream.XMLStreamReader;
import org.jspecify.annotations.Nullable;

/**
 * Streams the sheets of an xlsx file. Spreadsheet libraries hold a workbook's shared strings in memory; this class
 * keeps them in a {@link ScratchIndex}.
 */
public final class XlsxWorkbook {
    private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");
    private static final Json EMPTY = new Json.Text("");
    private static final int MAX_COLUMNS = 16_384;

    /** Called at the start of each element. Returns whether to continue. */
    private interface ElementVisitor {
        boolean visit(String element, XMLStreamReader xml) throws XMLStreamException;
    }

    private record Sheet(String name, String part, boolean hidden) {}

    private final Path file;
    private final ScratchIndex sharedStrings;
    private final List<Sheet> sheets = new ArrayList<>();
    private final List<XlsxCellFormat> styles = new ArrayList<>();
    private boolean from1904;

    public XlsxWorkbook(Path file, ScratchDirectory scratch) throws IOException {
        this.file = file;
        this.sharedStrings = scratch.newIndex();
        Map<String, String> parts = new HashMap<>();
        walk("xl/_rels/workbook.xml.rels", (element, xml) -> {
            String target = attribute(xml, "Target");
            String part = target.startsWith("/") ? target.substring(1) : "xl/" + target;
            parts.put(attribute(xml, "Id"), part);
            parts.put(attribute(xml, "Type").replaceAll(".*/", ""), part);
            return true;
        });
        walk("xl/workbook.xml", (element, xml) -> {
            from1904 |=
                    element.equals("workbookPr") && attribute(xml, "date1904").matches("1|true");
            if (element.equals("sheet")) {
                sheets.add(new Sheet(
                        attribute(xml, "name"),
                        parts.getOrDefault(attribute(xml, "id"), "a sheet"),
                        attribute(xml, "state").endsWith("idden")));
            }
            return true;
        });
        if (parts.containsKey("styles")) {
            readStyles(parts.get("styles"));
        }
        if (parts.containsKey("sharedStrings")) {
            AtomicLong count = new AtomicLong();
            walk(parts.get("sharedStrings"), (element, xml) -> {
                if (element.equals("si")) {
                    sharedStrings.put(Long.toString(count.getAndIncrement()), content(xml, "t"));
                }
                return true;
            });
        }
    }

    private void readStyles(String part) throws IOException {
        Map<String, String> codes = new HashMap<>();
        AtomicBoolean inCellStyles = new AtomicBoolean();
        walk(part, (element, xml) -> {
            String id = attribute(xml, "numFmtId");
            if (element.equals("cellXfs")) {
                inCellStyles.set(true);
            } else if (element.equals("numFmt")) {
                codes.put(id, attribute(xml, "formatCode"));
            } else if (element.equals("xf") && inCellStyles.get()) {
                styles.add(XlsxCellFormat.of(id, codes.get(id)));
            }
            return !element.equals("cellStyles") && !element.equals("dxfs");
        });
    }

    /** The sheet that the options name, or else the only one that can hold the table. */
    public CellGrid sheet(TableOptions options, List<String> idColumns) throws IOException {
        List<Sheet> visible = new ArrayList<>();
        List<Sheet> withIdColumns = new ArrayList<>();
        for (Sheet sheet : sheets) {
            if (options.sheet() != null) {
                if (sheet.name().strip().equalsIgnoreCase(options.sheet().strip())) {
                    return grid(sheet);
                }
                continue;
            }
            List<CellGrid.GridRow> sample =
                    sheet.hidden() ? List.of() : grid(sheet).sample();
            if (!sample.isEmpty()) {
                visible.add(sheet);
                if (TableHeader.find(sample, options, idColumns).hasIdColumns()) {
                    withIdColumns.add(sheet);
                }
            }
        }
        if (withIdColumns.size() == 1 || visible.size() == 1) {
            return grid((withIdColumns.size() == 1 ? withIdColumns : visible).get(0));
        }
        String cause = options.sheet() != null
                ? "there is no sheet " + Problem.quote(options.sheet())
                : visible.isEmpty()
                        ? "the sheets are empty or hidden"
                        : withIdColumns.isEmpty() && !idColumns.isEmpty()
                                ? "no sheet has the id's columns " + idColumns + " (see --id)"
                                : "several sheets could be the table";
        throw Problem.invalid(cause + "; --sheet takes one of "
                + sheets.stream().map(sheet -> Problem.quote(sheet.name())).collect(Collectors.joining(", ")));
    }

    private CellGrid grid(Sheet sheet) {
        return new CellGrid() {
            @Override
            public void read(Predicate<GridRow> sink) throws IOException {
                AtomicLong rowNumber = new AtomicLong();
                walk(sheet.part(), (element, xml) -> {
                    if (!element.equals("row")) {
                        return true;
                    }
                    String declared = attribute(xml, "r");
                    rowNumber.set(declared.isEmpty() ? rowNumber.get() + 1 : Long.parseLong(declared));
                    return sink.test(new GridRow(rowNumber.get(), cells(xml)));
                });
            }

            @Override
            public boolean omitsTrailingEmptyCells() {
                return true;
            }
        };
    }

    private List<Json> cells(XMLStreamReader xml) throws XMLStreamException {
        List<Json> cells = new ArrayList<>();
        while (xml.nextTag() == XMLStreamConstants.START_ELEMENT) {
            if (!xml.getLocalName().equals("c")) {
                content(xml, null);
                continue;
            }
            String cellReference = attribute(xml, "r");
            int column = cellReference
                    .chars()
                    .takeWhile(Character::isLetter)
                    .reduce(0, (sum, letter) -> sum * 26 + letter - 'A' + 1);
            while (cells.size() < Math.min(column, MAX_COLUMNS) - 1) {
                cells.add(EMPTY);
            }
            cells.add(cell(xml, cellReference));
        }
        return cells;
    }

    private Json cell(XMLStreamReader xml, String cellReference) throws XMLStreamException {
        String type = attribute(xml, "t");
        int style = attribute(xml, "s").isEmpty() ? 0 : Integer.parseInt(attribute(xml, "s"));
        String value = content(xml, type.equals("inlineStr") ? "t" : "v");
        if (value.isEmpty()) {
            return EMPTY;
        }
        return switch (type) {
            case "s" ->
                new Json.Text(Optional.ofNullable(sharedStrings.get(value.strip()))
                        .orElseThrow(() -> Problem.invalid(
                                "the workbook is damaged: the text of the cell " + cellReference + " is missing")));
            case "b" -> new Json.Text(Boolean.toString(value.equals("1") || value.equals("true")));
            case "", "n" ->
                (style >= 0 && style < styles.size() ? styles.get(style) : XlsxCellFormat.GENERAL)
                        .format(value, from1904);
            default -> new Json.Text(value);
        };
    }

    /**
     * Reads an element to its end, and joins the text of its descendants called {@code name}. With null it only skips
     * the element. Phonetic guides are left out.
     */
    private static String content(XMLStreamReader xml, @Nullable String name) throws XMLStreamException {
        StringBuilder text = new StringBuilder();
        for (int depth = 1; depth > 0; ) {
            int event = xml.next();
            if (event == XMLStreamConstants.END_ELEMENT) {
                depth--;
            } else if (event == XMLStreamConstants.START_ELEMENT) {
                if (xml.getLocalName().equals(name)) {
                    text.append(xml.getElementText());
                } else if (xml.getLocalName().equals("rPh")) {
                    content(xml, null);
                } else {
                    depth++;
                }
            }
        }
        return text.indexOf("_x") < 0
                ? text.toString()
                : ESCAPE.matcher(text)
                        .replaceAll(escape ->
                                Matcher.quoteReplacement(Character.toString(Integer.parseInt(escape.group(1), 16))));
    }

    private static String attribute(XMLStreamReader xml, String name) {
        return requireNonNullElse(xml.getAttributeValue(null, name), "");
    }

    private void walk(String part, ElementVisitor visitor) throws IOException {
        XMLInputFactory factory = XMLInputFactory.newDefaultFactory();
        factory.setProperty(XMLInputFactory.SUPPORT_DTD, false);
        factory.setProperty(XMLInputFactory.IS_SUPPORTING_EXTERNAL_ENTITIES, false);
        // With no DTD there are no entities to expand, and these limits would only count each &amp; of a large sheet.
        factory.setProperty("jdk.xml.totalEntitySizeLimit", 0);
        factory.setProperty("jdk.xml.maxGeneralEntitySizeLimit", 0);
        try (ZipFile zip = new ZipFile(file.toFile())) {
            ZipEntry entry = zip.getEntry(part);
            if (entry == null) {
                throw Problem.invalid("this zip archive is not an xlsx workbook, as it lacks " + part
                        + "; unpack it, or save it as .xlsx or CSV");
            }
            XMLStreamReader xml = factory.createXMLStreamReader(zip.getInputStream(entry));
            boolean more = true;
            while (more && xml.hasNext()) {
                more = xml.next() != XMLStreamConstants.START_ELEMENT || visitor.visit(xml.getLocalName(), xml);
            }
        } catch (XMLStreamException | ZipException | NumberFormatException e) {
            throw Problem.invalid("the workbook is damaged or cut short: " + e.getMessage());
        }
    }
}
