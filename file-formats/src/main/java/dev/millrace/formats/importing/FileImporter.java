package dev.millrace.formats.importing;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.json.JsonRowSource;
import dev.millrace.formats.mapping.CellText;
import dev.millrace.formats.mapping.ColumnUriTemplate;
import dev.millrace.formats.mapping.RowMapping;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.formats.table.CellGrid;
import dev.millrace.formats.table.CsvGrid;
import dev.millrace.formats.table.TableOptions;
import dev.millrace.formats.table.TableRowSource;
import dev.millrace.formats.table.XlsxWorkbook;
import dev.millrace.formats.triples.JsonLdFileReader;
import dev.millrace.formats.triples.TripleGrouper;
import dev.millrace.formats.triples.TurtleFileReader;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * Reads a file as entities, in two passes. {@link #validate} reads all of it and finds every error; only then can the
 * caller stream the entities. So a bad file never causes a partial import, and memory does not grow with the file.
 */
public final class FileImporter {
    /** The key of a {@link Problem} detail that lists further lines of its message, such as one for each bad row. */
    public static final String DETAIL_LINES = "lines";

    /** Receives the progress of a validation. */
    @FunctionalInterface
    public interface ProgressListener {
        /** {@code fraction} is the share of the file that has been read, or negative if that is unknown. */
        void update(long count, double fraction);
    }

    private final ImportOptions options;
    private final ImportTarget target;
    private final ScratchDirectory scratch;
    private final Consumer<String> notes;

    /** {@code notes} receives a sentence for each guess that the user should know about. */
    public FileImporter(ImportOptions options, ImportTarget target, ScratchDirectory scratch, Consumer<String> notes) {
        this.options = options;
        this.target = target;
        this.scratch = scratch;
        this.notes = notes;
    }

    /** Validates a stream, such as a pipe or an upload, after copying it to the scratch directory. */
    public ValidatedImport validate(String name, InputStream in, ProgressListener progress) throws IOException {
        return validate(name, scratch.copy(in), progress);
    }

    /**
     * Validates a regular file.
     *
     * @param name the name that the user knows, whose extension hints at the format
     * @throws Problem if any part of the file cannot be imported
     */
    public ValidatedImport validate(String name, Path path, ProgressListener progress) throws IOException {
        InputFile file = InputFile.open(name, path, options.read().encoding(), target.limits(), scratch, notes);
        EntitySource source = open(file, progress);
        EntityValidator validator = new EntityValidator(target.limits());
        AtomicLong count = new AtomicLong();
        source.validate(entity -> {
            validator.validate(entity);
            if (count.incrementAndGet() % 256 == 0) {
                progress.update(count.get(), file.fractionRead());
            }
        });
        return new ValidatedImport(source, count.get());
    }

    private EntitySource open(InputFile file, ProgressListener progress) throws IOException {
        ReadOptions read = options.read();
        ImportFormat format = read.format() != null
                ? read.format()
                : ImportFormat.detect(file, options.mapping().id() != null || read.records() != null);
        if ((format == ImportFormat.XLSX) != file.isWorkbook()) {
            throw Problem.invalid(
                    file.isWorkbook()
                            ? "this is a workbook or a zip archive, whatever --format says"
                            : "this is not an xlsx workbook");
        }
        return switch (format) {
            case CSV, TSV, XLSX, JSON, JSONL -> rows(file, format);
            case UDA, WOD -> withTitles(entities(file, format == ImportFormat.UDA ? Dialect.UDA : Dialect.WOD));
            case TURTLE, NTRIPLES, JSONLD -> withTitles(triples(file, format, progress));
        };
    }

    private EntitySource rows(InputFile file, ImportFormat format) throws IOException {
        RowMapping mapping = new RowMapping(options.mapping(), target.namespace(), target.dataset());
        List<String> idColumns = mapping.idColumns();
        RowSource rows = format == ImportFormat.JSON || format == ImportFormat.JSONL
                ? new JsonRowSource(file, options.read().records(), idColumns, notes)
                : new TableRowSource(
                        grid(file, format, idColumns), options.read().table(), idColumns, notes);
        return new RowEntitySource(rows, mapping, options, format, scratch, notes);
    }

    private CellGrid grid(InputFile file, ImportFormat format, List<String> idColumns) throws IOException {
        TableOptions table = options.read().table();
        return format == ImportFormat.XLSX
                ? new XlsxWorkbook(file.gunzipped(), scratch).sheet(table, idColumns)
                : CsvGrid.of(file, format == ImportFormat.TSV, table, idColumns);
    }

    private EntitySource entities(InputFile file, Dialect dialect) {
        refuseRowOptions();
        return sink -> new EntityReader(
                        dialect,
                        new Context(target.namespace(), target.limits()),
                        (entity, etag) -> sink.accept(entity))
                .readDocument(file.utf8());
    }

    private EntitySource triples(InputFile file, ImportFormat format, ProgressListener progress) throws IOException {
        refuseRowOptions();
        URI givenBase = options.read().base();
        if (givenBase != null && !givenBase.isAbsolute()) {
            throw Problem.invalid("--base must be an absolute URI");
        }
        String base = givenBase != null
                ? givenBase.toString()
                : target.namespace() + ColumnUriTemplate.encode(target.dataset()) + "/";
        String skolemPrefix = target.namespace() + ".well-known/genid/" + file.digest() + "-";
        TripleGrouper grouper = new TripleGrouper(scratch, skolemPrefix, target.limits());
        Runnable afterTriple = () -> {
            if (grouper.count() % 1024 == 0) {
                progress.update(grouper.count(), file.fractionRead());
            }
        };
        if (format == ImportFormat.JSONLD) {
            new JsonLdFileReader(base, options.read().contexts(), target.limits(), grouper, afterTriple)
                    .read(file, notes);
        } else {
            TurtleFileReader.read(file, format == ImportFormat.NTRIPLES, base, grouper, afterTriple, notes);
        }
        return grouper::read;
    }

    private void refuseRowOptions() {
        if (options.mapping().requiresRows() || options.repeatedIds() != null) {
            throw Problem.invalid(
                    "this file has ids, references and types of its own; --id, --ref, --type, --split, --null and --repeated-ids are for tables and plain JSON");
        }
    }

    /** In entities and triples, a title option names a property by its URI or its local name. */
    private EntitySource withTitles(EntitySource source) {
        List<String> titles = options.mapping().titles();
        if (titles.isEmpty()) {
            return source;
        }
        return sink -> {
            Set<String> unseen = new TreeSet<>(titles);
            source.read(entity -> {
                Entity.Builder titled = entity.toBuilder();
                entity.props()
                        .forEach((name, value) -> titles.forEach(title -> {
                            String local = CellText.isUri(title) ? title : title.substring(title.indexOf(':') + 1);
                            if (name.equals(local) || name.endsWith("/" + local) || name.endsWith("#" + local)) {
                                titled.put(Vocabulary.TITLE, value);
                                unseen.remove(title);
                            }
                        }));
                sink.accept(titled.build());
            });
            if (!unseen.isEmpty()) {
                throw Problem.invalid("--title: no entity has the property "
                        + Problem.quote(unseen.iterator().next()));
            }
        };
    }
}
