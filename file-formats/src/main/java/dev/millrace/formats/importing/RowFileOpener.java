package dev.millrace.formats.importing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.json.GeoJsonRowSource;
import dev.millrace.formats.json.JsonRowSource;
import dev.millrace.formats.mapping.CellText;
import dev.millrace.formats.mapping.DescribedColumns;
import dev.millrace.formats.mapping.MappingOptions;
import dev.millrace.formats.mapping.RowMapping;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.formats.parquet.ParquetRowSource;
import dev.millrace.formats.roundtrip.DescribedTable;
import dev.millrace.formats.roundtrip.TableDescription;
import dev.millrace.formats.roundtrip.TableMedium;
import dev.millrace.formats.table.CellGrid;
import dev.millrace.formats.table.CsvGrid;
import dev.millrace.formats.table.TableOptions;
import dev.millrace.formats.table.TableRowSource;
import dev.millrace.formats.workbook.Workbook;
import dev.millrace.formats.xml.XmlRowSource;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.OutputStreamWriter;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Opens a file of rows in any format, and chooses the mapping that goes with it. */
final class RowFileOpener {
    private static final Pattern EXPORTED_HEADER = Pattern.compile("\"?(?:id|uri)\"?(?:([,;\\t])|[\\r\\n])");

    /** A file's rows, and how they become entities. */
    record MappedRows(RowSource rows, RowMapping mapping, boolean described) {}

    private final InputFile file;
    private final ImportOptions options;
    private final ImportTarget target;
    private final Consumer<String> notes;
    private final TableOptions table;

    RowFileOpener(InputFile file, ImportOptions options, ImportTarget target, Consumer<String> notes) {
        this.file = file;
        this.options = options;
        this.target = target;
        this.notes = notes;
        this.table = options.read().table();
    }

    MappedRows open(ImportFormat format) throws IOException {
        RowMapping mapping = mapping(
                format == ImportFormat.GEOJSON ? GeoJsonRowSource.flatten(options.mapping()) : options.mapping(), null);
        return switch (format) {
            case CSV, TSV -> csv(format == ImportFormat.TSV, mapping);
            case XLSX, XLS, ODS -> workbook(mapping);
            case GEOJSON -> new MappedRows(new GeoJsonRowSource(file, options.mapping()), mapping, false);
            case XML -> new MappedRows(new XmlRowSource(file, options.read().records()), mapping, false);
            case PARQUET -> new MappedRows(new ParquetRowSource(file, notes), mapping, false);
            default ->
                new MappedRows(
                        new JsonRowSource(file, options.read().records(), mapping.idColumns(), notes), mapping, false);
        };
    }

    private RowMapping mapping(MappingOptions mapping, @Nullable DescribedColumns described) {
        return new RowMapping(mapping, target.namespace(), target.dataset(), described);
    }

    private MappedRows csv(boolean tabs, RowMapping mapping) throws IOException {
        Matcher exported = EXPORTED_HEADER.matcher(file.head());
        DescribedTable described = describe(
                options.read().metadata() != null ? options.read().metadata() : file.metadata(), TableMedium.CSV);
        if (described != null) {
            TableOptions exactly =
                    table.exactly(exported.lookingAt() ? requireNonNullElse(exported.group(1), ",") : null);
            MappedRows rows =
                    described(CsvGrid.of(file, tabs, exactly, List.of(described.idColumn()), notes), described);
            if (rows != null) {
                return rows;
            }
        }
        MappedRows rows = plain(CsvGrid.of(file, tabs, table, mapping.idColumns(), notes), mapping);
        return exported.lookingAt() && !options.read().ignoreMetadata() ? withoutMetadata(rows) : rows;
    }

    /** An export has a byte-order mark, and whole URIs in its first column. That is {@code uri} if another is {@code id}. */
    private MappedRows withoutMetadata(MappedRows plain) throws IOException {
        FileOutline outline = FileOutline.of(ImportFormat.CSV, plain.rows);
        String first = outline.columns().get(0);
        if (outline.rows().isEmpty()
                || !outline.rows().stream().allMatch(row -> CellText.isUri(requireNonNullElse(row.text(first), "")))) {
            return plain;
        }
        boolean otherId = options.mapping().id() == null && first.equals("uri");
        if (!file.hasUtf8Mark()) {
            if (otherId) {
                notes.accept(
                        "The column 'uri' holds URIs, but the ids are made from the column 'id'; --id uri takes those URIs.");
            }
            return plain;
        }
        notes.accept("This looks like an export without its metadata file, so every cell is text"
                + (otherId ? ", and the ids are the column 'uri'" : "")
                + "; --metadata FILE names that file, and --no-metadata reads it like any table.");
        return otherId ? new MappedRows(plain.rows, mapping(options.mapping().withId("uri"), null), false) : plain;
    }

    private MappedRows workbook(RowMapping mapping) throws IOException {
        String wanted = table.sheet();
        Workbook workbook = Workbook.read(
                file, name -> wanted == null || Workbook.sameName(name, wanted) || name.equals(TableDescription.SHEET));
        Optional<CellGrid> hidden = workbook.find(TableDescription.SHEET);
        DescribedTable described = hidden.isEmpty() ? null : describe(join(hidden.get()), TableMedium.SHEET);
        MappedRows rows = described == null
                ? null
                : described(workbook.choose(table, List.of(described.idColumn()), notes), described);
        return rows != null ? rows : plain(workbook.choose(table, mapping.idColumns(), notes), mapping);
    }

    private Path join(CellGrid sheet) throws IOException {
        Path text = file.scratch().newPath();
        try (Writer out = new OutputStreamWriter(Files.newOutputStream(text), UTF_8)) {
            sheet.read(row -> {
                try {
                    out.write(row.text(0));
                    return true;
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
            });
        }
        return text;
    }

    private @Nullable DescribedTable describe(@Nullable Path description, TableMedium medium) throws IOException {
        if (description == null
                || options.read().ignoreMetadata()
                || !table.columns().isEmpty()) {
            return null;
        }
        DescribedTable described = DescribedTable.read(description, medium, options.mapping(), file);
        if (described == null) {
            notes.accept("The metadata file was not used, as no export wrote it.");
        }
        return described;
    }

    /** Null if the table is no longer the one that was described. */
    private @Nullable MappedRows described(CellGrid grid, DescribedTable described) throws IOException {
        List<String> idColumn = List.of(described.idColumn());
        if (!TableRowSource.hasColumns(grid.sample(), table, idColumn)) {
            notes.accept("The export's metadata was not used, as the table lacks its column "
                    + Problem.quote(described.idColumn()) + ".");
            return null;
        }
        notes.accept(
                "The columns have the names and types that the export's metadata gives them; --no-metadata reads them as text.");
        return new MappedRows(
                new TableRowSource(grid, table, idColumn, described, notes),
                mapping(options.mapping(), described),
                true);
    }

    private MappedRows plain(CellGrid grid, RowMapping mapping) throws IOException {
        return new MappedRows(new TableRowSource(grid, table, mapping.idColumns(), null, notes), mapping, false);
    }
}
