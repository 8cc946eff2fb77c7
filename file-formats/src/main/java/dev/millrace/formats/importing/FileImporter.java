package dev.millrace.formats.importing;

import static java.util.Objects.requireNonNull;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.mapping.CellText;
import dev.millrace.formats.mapping.ColumnSelector;
import dev.millrace.formats.mapping.ColumnUriTemplate;
import dev.millrace.formats.roundtrip.AnnotatedJson;
import dev.millrace.formats.roundtrip.AnnotatedTriples;
import dev.millrace.formats.triples.JsonLdFileReader;
import dev.millrace.formats.triples.RdfFileReader;
import dev.millrace.formats.triples.TripleGrouper;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads a file as entities, in two passes. {@link #validate} reads all of it and finds every error; only then can the
 * caller stream the entities. So a bad file never causes a partial import, and memory does not grow with the file.
 */
public final class FileImporter {
    /** The key of a {@link Problem} detail that lists further lines of its message, such as one for each bad row. */
    public static final String DETAIL_LINES = "lines";

    private static final int MAX_NOTES = 100;

    /** The columns that obviously name a row, best first. */
    private static final List<String> NAME_COLUMNS = List.of("name", "title", "fullname", "displayname", "label");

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
    private @Nullable FileOutline outline;
    private ValidatedImport.@Nullable SearchColumn searchColumn;

    /** {@code notes} receives a sentence for each guess that the user should know about. */
    public FileImporter(ImportOptions options, ImportTarget target, ScratchDirectory scratch, Consumer<String> notes) {
        this.options = options;
        this.target = target;
        this.scratch = scratch;
        Set<String> given = new HashSet<>();
        // A file is read several times, and each pass may make the same guess.
        this.notes = note -> {
            if (given.size() < MAX_NOTES && given.add(note)) {
                notes.accept(note);
            }
        };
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
        InputFile file = InputFile.open(
                name, path, options.read().member(), options.read().encoding(), target.limits(), scratch, notes);
        EntitySource source = open(file, progress);
        EntityValidator validator = new EntityValidator(target.limits());
        AtomicLong count = new AtomicLong();
        source.validate(entity -> {
            validator.validate(entity);
            if (count.incrementAndGet() % 256 == 0) {
                progress.update(count.get(), file.fractionRead());
            }
        });
        return new ValidatedImport(source, count.get(), searchColumn);
    }

    /** What {@link #validate} detected, even if it then refused the file. Null if it did not get that far. */
    public @Nullable FileOutline outline() {
        return outline;
    }

    private EntitySource open(InputFile file, ProgressListener progress) throws IOException {
        ReadOptions read = options.read();
        ImportFormat format = read.format() != null
                ? read.format()
                : ImportFormat.detect(file, options.mapping().id() != null || read.records() != null);
        if (!format.fits(file.kind())) {
            throw Problem.invalid("this is not " + format.label() + "; --format "
                    + ImportFormat.detect(file, false).label() + " reads it");
        }
        outline = new FileOutline(format, List.of(), List.of());
        if (format == ImportFormat.UDA || format == ImportFormat.WOD) {
            return withTitles(entities(file, format == ImportFormat.UDA ? Dialect.UDA : Dialect.WOD));
        }
        return format.rdfSyntax() != null ? withTitles(triples(file, format, progress)) : rows(file, format);
    }

    private EntitySource rows(InputFile file, ImportFormat format) throws IOException {
        RowFileOpener.MappedRows opened = new RowFileOpener(file, options, target, notes).open(format);
        FileOutline found = FileOutline.of(format, opened.rows());
        outline = found;
        if (options.mapping().titles().isEmpty()
                && !opened.described()
                && !found.columns().contains("wod:title")) {
            searchColumn = NAME_COLUMNS.stream()
                    .flatMap(name -> found.columns().stream().filter(new ColumnSelector(name)::matches))
                    .findFirst()
                    .map(column -> new ValidatedImport.SearchColumn(
                            column, opened.mapping().property(column)))
                    .orElse(null);
        }
        return new RowEntitySource(opened.rows(), opened.mapping(), options, format, scratch, notes);
    }

    private EntitySource entities(InputFile file, Dialect dialect) throws IOException {
        refuseRowOptions();
        if (AnnotatedJson.isAnnotated(file)) {
            return sink -> AnnotatedJson.read(file, dialect, target.namespace(), sink);
        }
        return sink -> {
            Context context = new Context(target.namespace(), target.limits())
                    .onExpansion(chars -> scratch.meter().record(chars, 0))
                    .onDeclaration(chars -> scratch.meter().hold(100 + 2 * Math.max(chars, 0)));
            new EntityReader(dialect, context, (entity, etag) -> sink.accept(entity)).readDocument(file.json());
        };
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
            List<String> dropped = new ArrayList<>();
            new JsonLdFileReader(base, options.read().contexts(), target.limits(), grouper, afterTriple)
                    .read(file, notes.andThen(dropped::add));
            if (grouper.count() == 0 && !dropped.isEmpty()) {
                throw Problem.invalid(
                        "no term of this JSON-LD is defined, so it holds no triple; --format json reads it as plain records");
            }
            return grouper::read;
        }
        AnnotatedTriples annotated =
                format != ImportFormat.RDFXML && AnnotatedTriples.isAnnotated(file) ? new AnnotatedTriples(file) : null;
        try {
            InputStream text = annotated != null
                    ? Files.newInputStream(annotated.extract())
                    : format == ImportFormat.RDFXML ? file.xmlUtf8() : file.utf8();
            RdfFileReader.read(file, text, requireNonNull(format.rdfSyntax()), base, grouper, afterTriple, notes);
        } catch (Problem problem) {
            throw withOtherSyntax(problem, file, format, base);
        }
        return annotated != null ? sink -> annotated.read(grouper::read, sink) : grouper::read;
    }

    /** Adds the format that reads the file, if it is valid in another syntax. */
    private static Problem withOtherSyntax(Problem problem, InputFile file, ImportFormat format, String base)
            throws IOException {
        for (ImportFormat other : List.of(ImportFormat.TURTLE, ImportFormat.NQUADS, ImportFormat.TRIG)) {
            if (other != format
                    && problem.kind() == Problem.Kind.INVALID
                    && RdfFileReader.parses(file, requireNonNull(other.rdfSyntax()), base)) {
                return Problem.invalid(problem.getMessage() + "; --format " + other.label() + " reads this file");
            }
        }
        return problem;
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
