package dev.millrace.formats.workbook;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.input.Decompression;
import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.ScratchIndex;
import dev.millrace.formats.input.XmlInput;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.ZipException;
import org.apache.poi.openxml4j.exceptions.InvalidFormatException;
import org.apache.poi.openxml4j.exceptions.OpenXML4JException;
import org.apache.poi.openxml4j.opc.OPCPackage;
import org.apache.poi.openxml4j.opc.PackageAccess;
import org.apache.poi.openxml4j.util.ZipSecureFile;
import org.apache.poi.ss.util.CellRangeAddress;
import org.apache.poi.ss.util.CellReference;
import org.apache.poi.xssf.eventusermodel.XSSFReader;
import org.jspecify.annotations.Nullable;

/**
 * Reads xlsx through POI's streaming {@link XSSFReader}. POI's own sheet handler is not used: it keeps all shared texts
 * in memory, and reports neither merged cells nor formulas without a value.
 */
final class XlsxReader {
    private static final Pattern ESCAPE = Pattern.compile("_x(\\p{XDigit}{4})_");
    private static final int MAX_STYLES = 1 << 16;
    private static final int FORMAT_BYTES = 4 << 10;
    private static final int MAX_PARTS = 20_000;

    static {
        // These catch an archive that declares smaller sizes than it has.
        ZipSecureFile.setMinInflateRatio(1.0 / Decompression.MAX_RATIO);
        ZipSecureFile.setGraceEntrySize(Decompression.GRACE_BYTES);
        ZipSecureFile.setMaxFileCount(MAX_PARTS);
    }

    private record SheetPart(String id, SpooledSheet sheet) {}

    private final InputFile file;
    private final Workbook workbook;
    private final ScratchIndex sharedTexts;
    private final List<SheetNumberFormat> styles = new ArrayList<>();
    private boolean from1904;
    private boolean calculatedOnLoad;

    XlsxReader(InputFile file, Workbook workbook) {
        this.file = file;
        this.workbook = workbook;
        this.sharedTexts = file.scratch().newIndex();
    }

    /** Also opens the strict variant of the format, whose relationships have other names. */
    private static final class AnyVariantReader extends XSSFReader {
        AnyVariantReader(OPCPackage archive) throws IOException, OpenXML4JException {
            super(archive, true);
        }

        @Nullable
        InputStream related(String kind) throws IOException, InvalidFormatException {
            for (var relationship : workbookPart.getRelationships()) {
                if (relationship.getRelationshipType().endsWith("/" + kind)) {
                    return workbookPart.getRelatedPart(relationship).getInputStream();
                }
            }
            return null;
        }
    }

    void read() throws IOException {
        OPCPackage archive = null;
        try {
            archive = OPCPackage.open(file.path().toFile(), PackageAccess.READ);
            AnyVariantReader reader = new AnyVariantReader(archive);
            List<SheetPart> parts = readSheetList(reader.getWorkbookData());
            InputStream styleData = reader.related("styles");
            if (styleData != null) {
                readStyles(styleData);
            }
            InputStream textData = reader.related("sharedStrings");
            if (textData != null) {
                readSharedTexts(textData);
            }
            for (SheetPart part : parts) {
                readSheet(reader.getSheet(part.id), part.sheet);
            }
        } catch (OpenXML4JException | ZipException e) {
            throw Workbook.damaged(e);
        } finally {
            if (archive != null) {
                archive.revert();
            }
        }
    }

    private XmlInput open(InputStream part) {
        return new XmlInput(part, file.limits(), file.scratch().meter());
    }

    private List<SheetPart> readSheetList(InputStream part) throws IOException {
        List<SheetPart> parts = new ArrayList<>();
        try (XmlInput xml = open(part)) {
            while (xml.nextElement()) {
                from1904 |= xml.name().equals("workbookPr")
                        && xml.attribute("date1904").matches("1|true");
                calculatedOnLoad |= xml.name().equals("calcPr")
                        && xml.attribute("fullCalcOnLoad").matches("1|true");
                SpooledSheet sheet = xml.name().equals("sheet")
                        ? workbook.addSheet(
                                xml.attribute("name"), xml.attribute("state").endsWith("idden"))
                        : null;
                if (sheet != null) {
                    parts.add(new SheetPart(xml.attribute("id"), sheet));
                }
            }
        }
        return parts;
    }

    private void readStyles(InputStream part) throws IOException {
        Map<String, SheetNumberFormat> formats = new HashMap<>();
        String section = "";
        try (XmlInput xml = open(part)) {
            while (xml.nextElement() && styles.size() < MAX_STYLES && formats.size() < MAX_STYLES) {
                section = xml.depth() == 2 ? xml.name() : section;
                String id = xml.attribute("numFmtId");
                if (section.equals("numFmts") && xml.name().equals("numFmt")) {
                    file.scratch().meter().hold(FORMAT_BYTES);
                    formats.put(id, SheetNumberFormat.of(id, xml.attribute("formatCode")));
                } else if (section.equals("cellXfs") && xml.name().equals("xf")) {
                    styles.add(formats.computeIfAbsent(id, builtIn -> SheetNumberFormat.of(builtIn, null)));
                }
            }
        }
    }

    private void readSharedTexts(InputStream part) throws IOException {
        try (XmlInput xml = open(part)) {
            for (long count = 0; xml.nextElement(); ) {
                if (xml.name().equals("si")) {
                    sharedTexts.put(Long.toString(count++), richText(xml));
                }
            }
        }
    }

    private void readSheet(InputStream part, SpooledSheet sheet) throws IOException {
        String section = "";
        long row = 0;
        int column = -1;
        try (XmlInput xml = open(part)) {
            while (xml.nextElement()) {
                section = xml.depth() == 2 ? xml.name() : section;
                if (section.equals("sheetData") && xml.name().equals("row")) {
                    row = xml.attribute("r").isEmpty() ? row + 1 : Long.parseLong(xml.attribute("r"));
                    column = -1;
                } else if (section.equals("sheetData") && xml.name().equals("c")) {
                    String place = xml.attribute("r");
                    int letters =
                            (int) place.chars().takeWhile(Character::isLetter).count();
                    column = letters == 0
                            ? column + 1
                            : CellReference.convertColStringToIndex(place.substring(0, letters));
                    readCell(xml, sheet, row, column);
                } else if (section.equals("mergeCells") && xml.name().equals("mergeCell")) {
                    CellRangeAddress range = CellRangeAddress.valueOf(xml.attribute("ref"));
                    sheet.merge(
                            range.getFirstRow() + 1L,
                            range.getFirstColumn(),
                            range.getLastRow() + 1L,
                            range.getLastColumn());
                }
            }
        }
        sheet.finish(calculatedOnLoad);
    }

    private void readCell(XmlInput xml, SpooledSheet sheet, long row, int column) throws IOException {
        String type = xml.attribute("t");
        int style = xml.attribute("s").isEmpty() ? 0 : Integer.parseInt(xml.attribute("s"));
        boolean formula = false;
        String stored = null;
        for (int depth = xml.depth(); xml.nextChild(depth, null); ) {
            switch (xml.name()) {
                case "f" -> formula = true;
                case "v" -> stored = unescape(xml.text());
                case "is" -> stored = richText(xml);
                default -> {}
            }
        }
        // Only a formula that gives text can have an empty result.
        boolean unsaved = formula && (stored == null || (stored.isEmpty() && !type.equals("str")));
        sheet.add(
                row,
                column,
                unsaved ? SpooledSheet.UNSAVED : value(requireNonNullElse(stored, ""), type, style, row),
                formula);
    }

    private Json value(String stored, String type, int style, long row) {
        return switch (stored.isEmpty() ? "str" : type) {
            case "s" ->
                new Json.Text(Optional.ofNullable(sharedTexts.get(stored.strip()))
                        .orElseThrow(() ->
                                Problem.invalid("the workbook is damaged: a text of row " + row + " is missing")));
            case "b" -> new Json.Text(Boolean.toString(stored.equals("1") || stored.equals("true")));
            case "", "n" ->
                (style >= 0 && style < styles.size() ? styles.get(style) : SheetNumberFormat.GENERAL)
                        .format(stored, from1904);
            default -> new Json.Text(stored);
        };
    }

    /** Joins the runs of a text. Phonetic guides are left out. */
    private static String richText(XmlInput xml) {
        StringBuilder text = new StringBuilder();
        for (int depth = xml.depth(); xml.nextChild(depth, null); ) {
            text.append(
                    xml.name().equals("t") ? unescape(xml.text()) : xml.name().equals("r") ? richText(xml) : "");
        }
        return text.toString();
    }

    private static String unescape(String text) {
        return !text.contains("_x")
                ? text
                : ESCAPE.matcher(text)
                        .replaceAll(escape ->
                                Matcher.quoteReplacement(Character.toString(Integer.parseInt(escape.group(1), 16))));
    }
}
