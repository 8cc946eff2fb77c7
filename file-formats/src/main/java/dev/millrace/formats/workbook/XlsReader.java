package dev.millrace.formats.workbook;

import dev.millrace.formats.input.FileKind;
import dev.millrace.formats.input.InputFile;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.poi.EncryptedDocumentException;
import org.apache.poi.hssf.OldExcelFormatException;
import org.apache.poi.hssf.record.BOFRecord;
import org.apache.poi.hssf.record.BoolErrRecord;
import org.apache.poi.hssf.record.BoundSheetRecord;
import org.apache.poi.hssf.record.CellValueRecordInterface;
import org.apache.poi.hssf.record.DateWindow1904Record;
import org.apache.poi.hssf.record.EOFRecord;
import org.apache.poi.hssf.record.ExtendedFormatRecord;
import org.apache.poi.hssf.record.FormatRecord;
import org.apache.poi.hssf.record.FormulaRecord;
import org.apache.poi.hssf.record.LabelRecord;
import org.apache.poi.hssf.record.LabelSSTRecord;
import org.apache.poi.hssf.record.MergeCellsRecord;
import org.apache.poi.hssf.record.NumberRecord;
import org.apache.poi.hssf.record.RecordFactoryInputStream;
import org.apache.poi.hssf.record.SSTRecord;
import org.apache.poi.hssf.record.StringRecord;
import org.apache.poi.hssf.usermodel.HSSFWorkbook;
import org.apache.poi.poifs.filesystem.DirectoryNode;
import org.apache.poi.poifs.filesystem.POIFSFileSystem;
import org.apache.poi.ss.formula.ptg.ConcatPtg;
import org.apache.poi.ss.formula.ptg.ValueOperatorPtg;
import org.apache.poi.ss.usermodel.CellType;
import org.apache.poi.ss.usermodel.FormulaError;
import org.apache.poi.ss.util.CellRangeAddress;
import org.jspecify.annotations.Nullable;

/** Reads the binary workbooks of Excel 97 to 2003, one of POI's records at a time. */
final class XlsReader {
    /** POI reads the table of shared texts whole. It can be most of the file, and takes more room as objects. */
    private static final int HEAP_PER_FILE_BYTE = 6;

    private static final int SHEET_BIFF_8 = 0x0600;

    private final InputFile file;
    private final Workbook workbook;
    private final List<BoundSheetRecord> sheetList = new ArrayList<>();
    private final Map<Integer, SheetNumberFormat> formats = new HashMap<>();
    private final List<SheetNumberFormat> styles = new ArrayList<>();
    private final Deque<BoundSheetRecord> unread = new ArrayDeque<>();
    private SSTRecord sharedTexts = new SSTRecord();
    private boolean from1904;
    private int depth;
    private @Nullable SpooledSheet sheet;

    /** A formula whose text is in the next record. */
    private @Nullable FormulaRecord awaitingText;

    XlsReader(InputFile file, Workbook workbook) {
        this.file = file;
        this.workbook = workbook;
    }

    void read() throws IOException {
        file.scratch().meter().use(HEAP_PER_FILE_BYTE * Files.size(file.path()));
        try (POIFSFileSystem container = open();
                InputStream in = container.createDocumentInputStream(streamName(container.getRoot()))) {
            RecordFactoryInputStream records = new RecordFactoryInputStream(in, false);
            for (var next = records.nextRecord(); next != null; next = records.nextRecord()) {
                if (next instanceof BOFRecord start) {
                    begin(start);
                } else if (next instanceof EOFRecord) {
                    end();
                } else if (sheet != null && depth == 1) {
                    readCell(next, sheet);
                } else {
                    readGlobal(next);
                }
            }
        } catch (EncryptedDocumentException e) {
            throw hasPassword();
        } catch (OldExcelFormatException e) {
            throw tooOld();
        }
        if (depth > 0 || !unread.isEmpty()) {
            throw Problem.invalid("the workbook is damaged or cut short: a sheet has no end");
        }
    }

    private POIFSFileSystem open() {
        try {
            return new POIFSFileSystem(file.path().toFile(), true);
        } catch (IOException e) {
            throw Workbook.damaged(e);
        }
    }

    private static String streamName(DirectoryNode root) {
        if (root.hasEntryCaseInsensitive("EncryptedPackage")) {
            throw hasPassword();
        } else if (root.hasEntryCaseInsensitive("Workbook") || root.hasEntryCaseInsensitive("Book")) {
            return HSSFWorkbook.getWorkbookDirEntryName(root);
        }
        throw FileKind.notRead((root.hasEntryCaseInsensitive("WordDocument")
                        ? "a Word document"
                        : "an Office file that is no workbook")
                + "; save its table as CSV or xlsx");
    }

    private static Problem hasPassword() {
        return Problem.invalid("this workbook has a password; save it without one");
    }

    private static Problem tooOld() {
        return FileKind.notRead("a workbook of Excel 95 or older; save it as xlsx");
    }

    /** A chart inside a sheet has a beginning and an end of its own. */
    private void begin(BOFRecord start) throws IOException {
        if (depth++ > 0) {
            return;
        } else if (start.getType() == BOFRecord.TYPE_WORKBOOK && start.getVersion() < SHEET_BIFF_8) {
            throw tooOld();
        }
        BoundSheetRecord next = unread.poll();
        sheet = next == null || start.getType() != BOFRecord.TYPE_WORKSHEET
                ? null
                : workbook.addSheet(next.getSheetname(), next.isHidden() || next.isVeryHidden());
    }

    private void end() throws IOException {
        if (--depth == 0 && sheet != null) {
            sheet.finish(false);
            sheet = null;
        }
        unread.addAll(List.of(BoundSheetRecord.orderByBofPosition(sheetList)));
        sheetList.clear();
    }

    private void readGlobal(org.apache.poi.hssf.record.Record next) {
        if (next instanceof BoundSheetRecord listed) {
            sheetList.add(listed);
        } else if (next instanceof SSTRecord texts) {
            sharedTexts = texts;
        } else if (next instanceof DateWindow1904Record window) {
            from1904 = window.getWindowing() == 1;
        } else if (next instanceof FormatRecord format) {
            formats.put(format.getIndexCode(), SheetNumberFormat.of("", format.getFormatString()));
        } else if (next instanceof ExtendedFormatRecord style) {
            styles.add(formats.computeIfAbsent(
                    (int) style.getFormatIndex(), id -> SheetNumberFormat.of(id.toString(), null)));
        }
    }

    private void readCell(org.apache.poi.hssf.record.Record next, SpooledSheet into) throws IOException {
        if (next instanceof NumberRecord cell) {
            add(into, cell, number(cell.getValue(), cell));
        } else if (next instanceof LabelSSTRecord cell) {
            add(
                    into,
                    cell,
                    new Json.Text(sharedTexts.getString(cell.getSSTIndex()).getString()));
        } else if (next instanceof LabelRecord cell) {
            add(into, cell, new Json.Text(cell.getValue()));
        } else if (next instanceof BoolErrRecord cell) {
            add(
                    into,
                    cell,
                    cell.isBoolean()
                            ? new Json.Text(Boolean.toString(cell.getBooleanValue()))
                            : error(cell.getErrorValue()));
        } else if (next instanceof FormulaRecord cell) {
            awaitingText = cell.hasCachedResultString() ? cell : null;
            if (awaitingText == null) {
                add(into, cell, result(cell));
            }
        } else if (next instanceof StringRecord text && awaitingText != null) {
            add(into, awaitingText, new Json.Text(text.getString()));
        } else if (next instanceof MergeCellsRecord ranges) {
            for (int i = 0; i < ranges.getNumAreas(); i++) {
                CellRangeAddress range = ranges.getAreaAt(i);
                into.merge(
                        range.getFirstRow() + 1L,
                        range.getFirstColumn(),
                        range.getLastRow() + 1L,
                        range.getLastColumn());
            }
        }
    }

    private Json result(FormulaRecord cell) {
        CellType type = cell.getCachedResultTypeEnum();
        if (type == CellType.BOOLEAN) {
            return new Json.Text(Boolean.toString(cell.getCachedBooleanValue()));
        } else if (type == CellType.ERROR) {
            return error(cell.getCachedErrorValue());
        } else if (type == CellType.NUMERIC) {
            return number(cell.getValue(), cell);
        }
        // Plain arithmetic cannot give empty text, so a library saved it without calculating.
        return Stream.of(cell.getParsedExpression())
                        .reduce((earlier, last) -> last)
                        .filter(last -> last instanceof ValueOperatorPtg && !(last instanceof ConcatPtg))
                        .isPresent()
                ? SpooledSheet.UNSAVED
                : new Json.Text("");
    }

    private static Json error(int code) {
        return new Json.Text(FormulaError.forInt(code).getString());
    }

    private Json number(double value, CellValueRecordInterface cell) {
        int style = Short.toUnsignedInt(cell.getXFIndex());
        return (style < styles.size() ? styles.get(style) : SheetNumberFormat.GENERAL)
                .format(Double.toString(value), from1904);
    }

    private static void add(SpooledSheet sheet, CellValueRecordInterface cell, Json value) throws IOException {
        sheet.add(cell.getRow() + 1L, cell.getColumn(), value, cell instanceof FormulaRecord);
    }
}
