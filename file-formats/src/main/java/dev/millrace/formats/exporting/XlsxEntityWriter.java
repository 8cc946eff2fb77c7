package dev.millrace.formats.exporting;

import dev.millrace.formats.mapping.NumberCellParser;
import dev.millrace.formats.roundtrip.TableDescription;
import dev.millrace.formats.roundtrip.TableMedium;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Problem;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.Reader;
import java.math.BigDecimal;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.output.CloseShieldOutputStream;
import org.apache.poi.ss.SpreadsheetVersion;
import org.apache.poi.ss.usermodel.Cell;
import org.apache.poi.ss.usermodel.CellStyle;
import org.apache.poi.ss.usermodel.Font;
import org.apache.poi.ss.usermodel.Row;
import org.apache.poi.ss.usermodel.Sheet;
import org.apache.poi.ss.usermodel.SheetVisibility;
import org.apache.poi.ss.util.WorkbookUtil;
import org.apache.poi.xssf.streaming.SXSSFWorkbook;

/** Writes a workbook with POI's streaming writer: the table, and its description on a hidden sheet. */
final class XlsxEntityWriter extends TableEntityWriter {
    private static final SpreadsheetVersion LIMITS = SpreadsheetVersion.EXCEL2007;
    private static final int EXACT_DIGITS = 15;
    private static final int COLUMN_WIDTH_UNIT = 256;

    /** Short enough for a cell even if every character needs an escape. */
    private static final int DESCRIPTION_CELL_CHARS = 4_000;

    private final SXSSFWorkbook workbook = new SXSSFWorkbook(1);
    private final Sheet sheet;
    private final CellStyle textStyle = workbook.createCellStyle();
    private final Path descriptionFile;
    private final OutputStream description;
    private long entities;
    private int nextRow;
    private long cutCells;

    XlsxEntityWriter(ExportTarget target) throws IOException {
        super(target, TableMedium.SHEET);
        String name = WorkbookUtil.createSafeSheetName(target.dataset());
        sheet = workbook.createSheet(name.equalsIgnoreCase(TableDescription.SHEET) ? "entities" : name);
        // A cell in the format for text keeps the zeros of a 007 that is typed into it.
        textStyle.setDataFormat(workbook.createDataFormat().getFormat("@"));
        descriptionFile = target.scratch().newPath();
        description = new BufferedOutputStream(Files.newOutputStream(descriptionFile));
    }

    @Override
    public void add(Entity entity) throws IOException {
        if (++entities >= LIMITS.getMaxRows()) {
            throw tooLarge(LIMITS.getMaxRows() - 1, "entities");
        }
        super.add(entity);
    }

    private static Problem tooLarge(int limit, String what) {
        return Problem.invalid(
                "a sheet holds at most " + Quantities.number(limit) + " " + what + "; --format csv has no such limit");
    }

    @Override
    OutputStream begin(List<String> titles, List<TableDescription.DescribedColumn> columns) {
        if (titles.size() > LIMITS.getMaxColumns()) {
            throw tooLarge(LIMITS.getMaxColumns() - 1, "properties");
        }
        Font bold = workbook.createFont();
        bold.setBold(true);
        CellStyle heading = workbook.createCellStyle();
        heading.cloneStyleFrom(textStyle);
        heading.setFont(bold);
        Row header = sheet.createRow(nextRow++);
        for (int i = 0; i < titles.size(); i++) {
            text(header, i, titles.get(i)).setCellStyle(heading);
        }
        sheet.setDefaultColumnWidth(18);
        sheet.setColumnWidth(0, 45 * COLUMN_WIDTH_UNIT);
        sheet.createFreezePane(1, 1);
        return description;
    }

    @Override
    void row(String id, List<Optional<Value>> values) {
        Row row = sheet.createRow(nextRow++);
        text(row, 0, id);
        for (int i = 0; i < values.size(); i++) {
            Value value = values.get(i).orElse(Value.Word.NULL);
            if (value instanceof Value.Number number && survivesAsDouble(number.digits())) {
                row.createCell(i + 1).setCellValue(Double.parseDouble(number.digits()));
            } else if (value == Value.Word.TRUE || value == Value.Word.FALSE) {
                row.createCell(i + 1).setCellValue(value == Value.Word.TRUE);
            } else if (value != Value.Word.NULL) {
                String text = cells.text(value);
                cutCells += TableMedium.SHEET.asRead(text).length() < text.length() ? 1 : 0;
                text(row, i + 1, text);
            }
        }
    }

    /** Others, such as 1.50 and long ids, are written as text, which keeps their digits. */
    private static boolean survivesAsDouble(String digits) {
        return digits.length() <= EXACT_DIGITS
                && digits.matches("[-\\d.]+")
                && NumberCellParser.canonical(new BigDecimal(digits)).equals(digits);
    }

    private Cell text(Row row, int column, String text) {
        Cell cell = row.createCell(column);
        cell.setCellValue(TableMedium.SHEET.escape(text));
        cell.setCellStyle(textStyle);
        return cell;
    }

    @Override
    void end() throws IOException {
        description.close();
        Sheet hidden = workbook.createSheet(TableDescription.SHEET);
        workbook.setSheetVisibility(1, SheetVisibility.HIDDEN);
        try (Reader in = Files.newBufferedReader(descriptionFile)) {
            StringBuilder part = new StringBuilder();
            int row = 0;
            for (int c = in.read(); c >= 0; c = in.read()) {
                if (part.length() >= DESCRIPTION_CELL_CHARS && !Character.isLowSurrogate((char) c)) {
                    text(hidden.createRow(row++), 0, part.toString());
                    part.setLength(0);
                }
                // The description has line breaks only between its values, where they can go.
                part.append(c == '\n' ? "" : (char) c);
            }
            text(hidden.createRow(row), 0, part.toString());
        }
        workbook.write(CloseShieldOutputStream.wrap(target.out()));
        if (cutCells > 0) {
            target.notes()
                    .accept(
                            Quantities.count(cutCells, "value is", "values are")
                                    + " too long for a cell, and cut. Import gets the rest from a hidden sheet; other readers lose it.");
        }
    }

    @Override
    public void close() throws IOException {
        try (workbook;
                description) {
            super.close();
        }
    }
}
