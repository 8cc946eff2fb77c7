package dev.millrace.app.importing;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.app.cli.ConnectionOptions;
import dev.millrace.app.cli.EntityFormatter;
import dev.millrace.app.cli.OutputOptions;
import dev.millrace.app.cli.ProgressBar;
import dev.millrace.app.cli.Terminal;
import dev.millrace.app.commands.DatasetsCommand;
import dev.millrace.client.EntityWriter;
import dev.millrace.client.HubException;
import dev.millrace.client.HubRequest;
import dev.millrace.client.MillraceClient;
import dev.millrace.client.WriteCounts;
import dev.millrace.formats.exporting.ExportPacking;
import dev.millrace.formats.exporting.UdaJson;
import dev.millrace.formats.importing.FileImporter;
import dev.millrace.formats.importing.ImportTarget;
import dev.millrace.formats.importing.SkippedRows;
import dev.millrace.formats.importing.ValidatedImport;
import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.text.JsonText;
import dev.millrace.formats.text.Quantities;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace import}: validates the whole file, and then sends its entities to a hub. */
@Command(
        name = "import",
        description =
                "Loads a file into a dataset, which is created if need be: CSV, a workbook, Parquet, JSON, GeoJSON, XML or RDF, compressed or not.",
        footer =
                "%nExample:%n  millrace import countries countries.csv --title name \\%n    --id 'https://example.org/country/{code}' --type population=number",
        sortOptions = false,
        abbreviateSynopsis = true)
public final class ImportCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "DATASET", description = "The dataset's name.")
    private String dataset = "";

    @Parameters(index = "1", paramLabel = "FILE", description = "The file, or - for standard input.")
    private String name = "";

    @Option(
            names = "--full-sync",
            order = 1,
            description = "Replace the dataset: delete the entities that the file lacks.")
    private boolean fullSync;

    @Option(names = "--allow-empty", order = 2, description = "Let a full sync of no records empty the dataset.")
    private boolean allowEmpty;

    @Option(
            names = "--max-deleted",
            order = 2,
            paramLabel = "PERCENT",
            description = "Refuse a full sync that would delete more of the dataset than this, such as 20%%.")
    private @Nullable String maxDeleted;

    @Option(
            names = "--dry-run",
            order = 3,
            description = "Check the file and show its first entities. No hub is needed.")
    private boolean dryRun;

    @Option(
            names = "--limit",
            order = 4,
            paramLabel = "N",
            description = "How many entities a dry run shows. Default: 5.")
    private @Nullable Integer limit;

    @Mixin
    private ImportMappingFlags mapping = new ImportMappingFlags();

    @Mixin
    private ImportReadFlags reading = new ImportReadFlags();

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    private long sent;

    @Override
    public Integer call() throws IOException {
        CatalogueNames.check("dataset", dataset);
        if (limit != null && !dryRun) {
            throw Problem.invalid("--limit goes with --dry-run; an import takes the whole file");
        }
        if (DeletionLimit.parse("--max-deleted", maxDeleted) != null && !fullSync) {
            throw Problem.invalid("--max-deleted goes with --full-sync");
        }
        MillraceClient hub = dryRun ? null : connection.client();
        if (hub != null) {
            // Validating a large file takes a while, so check the connection and the credentials first.
            hub.request("GET", "/stores").send().json();
        }
        ImportTarget target = new ImportTarget(
                requireNonNullElse(mapping.namespace, Store.namespace(connection.store())), dataset, Limits.DEFAULT);
        try (ScratchDirectory scratch = new ScratchDirectory()) {
            ValidatedImport source = validate(target, scratch);
            if (hub == null) {
                preview(source, target.namespace());
            } else {
                send(source, hub);
            }
        }
        return 0;
    }

    private ValidatedImport validate(ImportTarget target, ScratchDirectory scratch) throws IOException {
        List<String> notes = new ArrayList<>();
        try (ProgressBar bar = new ProgressBar("Checking")) {
            FileImporter importer = new FileImporter(
                    mapping.toOptions(reading.toOptions(metadataBeside())), target, scratch, notes::add);
            ValidatedImport source = validateFile(importer, bar);
            if (fullSync && !allowEmpty) {
                source.requireRecords();
            }
            return source;
        } catch (Problem problem) {
            throw problem.at("nothing was imported from " + (name.equals("-") ? "standard input" : name));
        } finally {
            notes.forEach(Terminal::note);
        }
    }

    private @Nullable Path metadataBeside() {
        File metadata = new File(ExportPacking.plainName(name) + InputFile.METADATA_SUFFIX);
        return !ExportPacking.isZip(name) && metadata.isFile() ? metadata.toPath() : null;
    }

    /** Lets search cover the column that names each row, unless the dataset has its own choice. */
    private void makeSearchable(ValidatedImport.SearchColumn column, MillraceClient hub) {
        String store = HubRequest.encode(hub.storeName());
        String path = "/datasets/" + HubRequest.encode(dataset);
        try {
            if (hub.request("GET", "/stores/" + store + path)
                    .send()
                    .json()
                    .asObject("dataset")
                    .texts("search")
                    .isEmpty()) {
                hub.request("PATCH", "/uda/" + store + path)
                        .body(Json.object("id", dataset, "search", List.of(column.property())))
                        .send()
                        .close();
                Terminal.note(
                        "Search now covers the column " + Problem.quote(column.name()) + ", as no --title was given.");
            }
        } catch (HubException e) {
            Terminal.note("Search does not cover the column " + Problem.quote(column.name()) + " (" + e.getMessage()
                    + "); --title makes it the title.");
        }
    }

    private ValidatedImport validateFile(FileImporter importer, ProgressBar bar) throws IOException {
        if (name.equals("-")) {
            return importer.validate(name, System.in, bar::show);
        }
        Path path;
        try {
            path = Path.of(name);
        } catch (InvalidPathException e) {
            throw Problem.invalid(
                    "this name cannot be opened in the current locale; set LC_ALL=C.UTF-8, or use standard input");
        }
        if (Files.isDirectory(path)) {
            throw Problem.invalid("this is a folder; import its files one by one");
        } else if (Files.isRegularFile(path)) {
            return importer.validate(name, path, bar::show);
        }
        try (InputStream pipe = Files.newInputStream(path)) {
            return importer.validate(name, pipe, bar::show);
        }
    }

    private void preview(ValidatedImport source, String namespace) throws IOException {
        EntityFormatter formatter = new EntityFormatter(namespace);
        for (Entity entity : source.preview(requireNonNullElse(limit, 5))) {
            Terminal.print(output.json() ? List.of(JsonText.of(UdaJson.of(entity))) : formatter.describe(entity));
        }
        ValidatedImport.SearchColumn searched = source.searchColumn();
        if (searched != null) {
            Terminal.note(
                    "Search would cover the column " + Problem.quote(searched.name()) + ", as no --title was given.");
        }
        Terminal.note("Dry run: " + Quantities.count(source.entityCount(), "entity", "entities") + " would be imported"
                + skipped(source) + ". Nothing was written.");
    }

    private void send(ValidatedImport source, MillraceClient hub) throws IOException {
        long total = source.entityCount();
        boolean created = DatasetsCommand.createWithStore(hub, dataset);
        EntityWriter writer = fullSync
                ? hub.dataset(dataset).fullSync().maxDeleted(maxDeleted)
                : hub.dataset(dataset).writer();
        WriteCounts counts;
        try (ProgressBar bar = new ProgressBar("Importing")) {

            source.read(entity -> {
                writer.add(entity);
                sent++;
                bar.show(sent, (double) sent / total);
            });
            if (sent != total) {
                throw Problem.invalid(name + " changed while it was being imported");
            }
            counts = writer.finish();
        } catch (HubException | Problem e) {
            Terminal.note("The import stopped when the hub had acknowledged "
                    + Quantities.number(writer.counts().received()) + " of "
                    + Quantities.count(total, "entity", "entities")
                    + (e instanceof HubException refused && refused.status() == 409
                            ? "."
                            : ". Running it again completes it."));
            throw e;
        }
        ValidatedImport.SearchColumn searched = source.searchColumn();
        if (searched != null) {
            makeSearchable(searched, hub);
        }
        if (output.json()) {
            Terminal.print(Json.object(
                    "dataset",
                    dataset,
                    "created",
                    created,
                    "received",
                    counts.received(),
                    "changed",
                    counts.changed(),
                    "unchanged",
                    counts.unchanged(),
                    "deleted",
                    counts.deleted(),
                    "skipped",
                    source.skipped().emptyId() + source.skipped().repeatedId()));
        } else {
            Terminal.print(List.of("Imported %s into %s%s: %s changed, %s unchanged, %s deleted%s."
                    .formatted(
                            Quantities.count(counts.received(), "entity", "entities"),
                            created ? "the new dataset " : "",
                            dataset,
                            Quantities.number(counts.changed()),
                            Quantities.number(counts.unchanged()),
                            Quantities.number(counts.deleted()),
                            skipped(source))));
        }
    }

    private static String skipped(ValidatedImport source) {
        SkippedRows skipped = source.skipped();
        return (skipped.emptyId() == 0
                        ? ""
                        : "; " + Quantities.count(skipped.emptyId(), "row", "rows") + " with no id left out")
                + (skipped.repeatedId() == 0
                        ? ""
                        : "; " + Quantities.count(skipped.repeatedId(), "row", "rows")
                                + " with a repeated id left out");
    }
}
