package dev.millrace.formats.workbook;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.MemoryMeter;
import dev.millrace.formats.input.ScratchIndex;
import dev.millrace.formats.table.CellGrid;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongConsumer;
import java.util.function.Predicate;

/**
 * One sheet, copied to the scratch directory as its workbook is parsed. An import reads its rows several times, and a
 * workbook names its merged cells only after the last row.
 */
final class SpooledSheet implements CellGrid {
    static final int MAX_COLUMNS = 16_384;

    /** A formula that the program which wrote the workbook did not calculate. */
    static final Json UNSAVED = Json.Word.NULL;

    private static final Json EMPTY = new Json.Text("");
    private static final Json ZERO = new Json.Number("0");
    private static final int END = -1;
    private static final int TEXT_CELL = 0;
    private static final int NUMBER_CELL = 1;
    private static final int UNSAVED_CELL = 2;
    private static final int ZERO_FORMULA_CELL = 3;

    /** A merged range that the current row may be in, with the value of its first cell. */
    private record MergedRange(int firstColumn, int lastColumn, long lastRow, Json value) {}

    final String name;
    final boolean hidden;

    private final Path path;
    private final DataOutputStream out;
    private final ScratchIndex merges;
    private final LongConsumer onBytes;
    private final Limits limits;
    private final MemoryMeter meter;
    private long mergeCount;
    private long row = END;
    private long rowBytes;
    private boolean formulasAreZero = true;
    private boolean zerosAreUnsaved;

    /** {@code merges} is shared by a workbook's sheets. {@code onBytes} is told the size of each cell, and may throw. */
    SpooledSheet(String name, boolean hidden, InputFile file, ScratchIndex merges, LongConsumer onBytes)
            throws IOException {
        this.name = name;
        this.hidden = hidden;
        this.merges = merges;
        this.onBytes = onBytes;
        this.limits = file.limits();
        this.meter = file.scratch().meter();
        this.path = file.scratch().newPath();
        this.out = new DataOutputStream(new BufferedOutputStream(Files.newOutputStream(path)));
    }

    /** Adds a cell. Rows count from 1 and come in order, and columns count from 0. */
    void add(long rowNumber, int column, Json value, boolean formula) throws IOException {
        formulasAreZero &= !formula || value.equals(ZERO) || value.equals(UNSAVED);
        if (value.equals(EMPTY)) {
            return;
        } else if (column < 0 || column >= MAX_COLUMNS || rowNumber < Math.max(row, 1)) {
            throw Problem.invalid("the workbook is damaged: a cell of row " + rowNumber + " is out of place");
        }
        if (rowNumber != row) {
            out.writeInt(END);
            out.writeLong(rowNumber);
            row = rowNumber;
            rowBytes = 0;
        }
        byte[] text = (value instanceof Json.Text plain
                        ? plain.value()
                        : value instanceof Json.Number number ? number.digits() : "")
                .getBytes(UTF_8);
        rowBytes += text.length + 1;
        if (rowBytes > limits.entityBytes()) {
            throw limits.entityTooLarge().at("row " + row);
        }
        meter.record(rowBytes, column);
        onBytes.accept(text.length + 9L);
        int kind = value instanceof Json.Text
                ? TEXT_CELL
                : value.equals(UNSAVED)
                        ? UNSAVED_CELL
                        : formula && value.equals(ZERO) ? ZERO_FORMULA_CELL : NUMBER_CELL;
        out.writeInt(column);
        out.writeByte(kind);
        out.writeInt(text.length);
        out.write(text);
    }

    void merge(long firstRow, int firstColumn, long lastRow, int lastColumn) {
        if (firstColumn >= 0 && firstColumn <= lastColumn && firstColumn < MAX_COLUMNS) {
            merges.put(
                    mergePrefix(firstRow) + firstColumn,
                    firstColumn + " " + Math.min(lastColumn, MAX_COLUMNS - 1) + " " + lastRow);
            mergeCount++;
        }
    }

    private String mergePrefix(long firstRow) {
        return path.getFileName() + " " + firstRow + " ";
    }

    /** Some libraries save 0 for every formula, and ask the spreadsheet to calculate when it opens the file. */
    void finish(boolean calculatedOnLoad) throws IOException {
        zerosAreUnsaved = calculatedOnLoad && formulasAreZero;
        out.writeInt(END);
        out.writeLong(END);
        out.close();
    }

    @Override
    public boolean omitsTrailingEmptyCells() {
        return true;
    }

    @Override
    public void read(Predicate<GridRow> sink) throws IOException {
        Map<Integer, MergedRange> open = new HashMap<>();
        try (DataInputStream in = new DataInputStream(new BufferedInputStream(Files.newInputStream(path), 1 << 16))) {
            in.readInt();
            for (long number = in.readLong(); number != END; number = in.readLong()) {
                List<Json> cells = new ArrayList<>();
                for (int column = in.readInt(); column != END; column = in.readInt()) {
                    set(cells, column, readCell(in));
                }
                if (!sink.test(mergeCount == 0 ? new GridRow(number, cells) : withMerges(number, cells, open))) {
                    return;
                }
            }
        }
    }

    private Json readCell(DataInputStream in) throws IOException {
        int kind = in.readByte();
        String text = new String(in.readNBytes(in.readInt()), UTF_8);
        return switch (kind) {
            case TEXT_CELL -> new Json.Text(text);
            case NUMBER_CELL -> new Json.Number(text);
            case UNSAVED_CELL -> UNSAVED;
            default -> zerosAreUnsaved ? UNSAVED : ZERO;
        };
    }

    /** A range gives its value to each row that it covers, and hides whatever else its cells hold. */
    private GridRow withMerges(long number, List<Json> cells, Map<Integer, MergedRange> open) {
        open.values().removeIf(range -> range.lastRow < number);
        merges.scan(mergePrefix(number), (key, range) -> {
            String[] parts = range.split(" ");
            int first = Integer.parseInt(parts[0]);
            open.put(
                    first,
                    new MergedRange(
                            first,
                            Integer.parseInt(parts[1]),
                            Long.parseLong(parts[2]),
                            first < cells.size() ? cells.get(first) : EMPTY));
        });
        Map<Integer, Integer> spans = new HashMap<>();
        for (MergedRange range : open.values()) {
            set(cells, range.firstColumn, range.value);
            for (int column = range.firstColumn + 1; column <= range.lastColumn && column < cells.size(); column++) {
                cells.set(column, EMPTY);
            }
            if (range.lastColumn > range.firstColumn) {
                spans.put(range.firstColumn, range.lastColumn);
            }
        }
        return new GridRow(number, cells, spans);
    }

    private static void set(List<Json> cells, int column, Json value) {
        while (cells.size() <= column) {
            cells.add(EMPTY);
        }
        cells.set(column, value);
    }

    /** Frees the file of a sheet that was not finished. */
    void abandon() throws IOException {
        out.close();
    }
}
