package dev.millrace.formats.workbook;

import dev.millrace.formats.input.Decompression;
import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.ScratchIndex;
import dev.millrace.formats.table.CellGrid;
import dev.millrace.formats.table.TableOptions;
import dev.millrace.formats.table.TableRowSource;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** The sheets of a workbook in any format, parsed once. */
public final class Workbook {
    /** The hidden sheet in which an export describes its table. */
    public static final String METADATA_SHEET = "_millrace";

    private static final int MAX_SHEETS = 2_000;
    private static final int SHEET_OVERHEAD_BYTES = 10 << 10;

    /** Shared texts and repeated rows let a small file stand for far more than it unpacks to. */
    private static final long MAX_CELL_BYTES_PER_FILE_BYTE = 5L * Decompression.MAX_RATIO;

    private final InputFile file;
    private final Predicate<String> wanted;
    private final ScratchIndex merges;
    private final long maxCellBytes;
    private final List<String> names = new ArrayList<>();
    private final List<SpooledSheet> sheets = new ArrayList<>();
    private long cellBytes;

    private Workbook(InputFile file, Predicate<String> wanted) throws IOException {
        this.file = file;
        this.wanted = wanted;
        this.merges = file.scratch().newIndex();
        this.maxCellBytes = Math.max(Decompression.GRACE_BYTES, MAX_CELL_BYTES_PER_FILE_BYTE * Files.size(file.path()));
    }

    /** Parses the sheets whose names are {@code wanted}. A file of text is taken to be a flat ODS workbook. */
    public static Workbook read(InputFile file, Predicate<String> wanted) throws IOException {
        Workbook workbook = new Workbook(file, wanted);
        try {
            switch (file.kind()) {
                case XLSX -> new XlsxReader(file, workbook).read();
                case XLS -> new XlsReader(file, workbook).read();
                default -> new OdsReader(file, workbook).read();
            }
        } catch (Problem | UncheckedIOException e) {
            throw e;
        } catch (RuntimeException e) {
            // POI reports a malformed file with many kinds of unchecked exception.
            throw damaged(e);
        } finally {
            for (SpooledSheet sheet : workbook.sheets) {
                sheet.abandon();
            }
        }
        return workbook;
    }

    static Problem damaged(Exception cause) {
        return Problem.invalid(
                "the workbook is damaged or cut short: " + Problem.quote(String.valueOf(cause.getMessage())));
    }

    /** Begins the next sheet. Null if it need not be read. */
    @Nullable
    SpooledSheet addSheet(String name, boolean hidden) throws IOException {
        names.add(name);
        if (names.size() > MAX_SHEETS) {
            throw Problem.invalid(
                    "the workbook has more than " + MAX_SHEETS + " sheets; save the one to import by itself");
        } else if (!wanted.test(name)) {
            return null;
        }
        file.scratch().meter().hold(SHEET_OVERHEAD_BYTES + 2L * name.length());
        SpooledSheet sheet = new SpooledSheet(name, hidden, file, merges, this::countCell);
        sheets.add(sheet);
        return sheet;
    }

    private void countCell(long bytes) {
        cellBytes += bytes;
        file.scratch().checkUnpacked(cellBytes);
        if (cellBytes > maxCellBytes) {
            throw Problem.invalid("this looks like a zip bomb: the cells hold over " + MAX_CELL_BYTES_PER_FILE_BYTE
                    + " times as much as the file; if it is sound, save it as CSV");
        }
    }

    /** Whether two names are those of one sheet, as users type them. */
    public static boolean sameName(String first, String second) {
        return first.strip().equalsIgnoreCase(second.strip());
    }

    public Optional<CellGrid> find(String name) {
        return sheets.stream()
                .filter(sheet -> sameName(sheet.name, name))
                .findFirst()
                .map(CellGrid.class::cast);
    }

    /** The sheet that the options name, or else the only one that can hold the table. */
    public CellGrid choose(TableOptions options, List<String> idColumns, Consumer<String> notes) throws IOException {
        String named = options.sheet();
        if (named != null) {
            return find(named).orElseThrow(() -> refusal("there is no sheet " + Problem.quote(named)));
        }
        List<SpooledSheet> visible = new ArrayList<>();
        List<String> hidden = new ArrayList<>();
        List<SpooledSheet> withIdColumns = new ArrayList<>();
        for (SpooledSheet sheet : sheets) {
            List<CellGrid.GridRow> sample = sheet.name.equals(METADATA_SHEET) ? List.of() : sheet.sample();
            if (!sample.isEmpty() && sheet.hidden) {
                hidden.add(sheet.name);
            } else if (!sample.isEmpty()) {
                visible.add(sheet);
                if (TableRowSource.hasColumns(sample, options, idColumns)) {
                    withIdColumns.add(sheet);
                }
            }
        }
        if (!hidden.isEmpty() && !visible.isEmpty()) {
            notes.accept("Hidden sheets with rows were left out: " + list(hidden) + "; --sheet reads one.");
        }
        if (visible.size() == 1) {
            return visible.get(0);
        } else if (withIdColumns.size() == 1) {
            notes.accept("Of " + visible.size() + " sheets only " + Problem.quote(withIdColumns.get(0).name)
                    + " was read; --sheet names another.");
            return withIdColumns.get(0);
        }
        throw refusal(
                visible.isEmpty()
                        ? "the sheets are empty or hidden"
                        : withIdColumns.isEmpty() && !idColumns.isEmpty()
                                ? "no sheet has the id's columns " + idColumns + " (see --id)"
                                : "several sheets could be the table");
    }

    private Problem refusal(String cause) {
        return Problem.invalid(cause + "; --sheet takes one of " + list(names));
    }

    private static String list(List<String> sheetNames) {
        return sheetNames.stream()
                .filter(name -> !name.equals(METADATA_SHEET))
                .limit(100)
                .map(Problem::quote)
                .collect(Collectors.joining(", "));
    }
}
