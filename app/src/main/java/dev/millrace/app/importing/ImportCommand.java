package dev.millrace.app.importing;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.app.cli.ConnectionOptions;
import dev.millrace.app.cli.EntityViews;
import dev.millrace.app.cli.OutputOptions;
import dev.millrace.app.cli.ProgressBar;
import dev.millrace.app.cli.Terminal;
import dev.millrace.app.commands.DatasetsCommand;
import dev.millrace.client.EntityWriter;
import dev.millrace.client.HubException;
import dev.millrace.client.MillraceClient;
import dev.millrace.client.WriteCounts;
import dev.millrace.platform.catalogue.Names;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace import}. It reads the file twice: first to check all of it, and then to send it. */
@Command(
        name = "import",
        description =
                "Loads a file into a dataset, which is created if need be: CSV, TSV, xlsx, JSON, JSON Lines, Turtle, N-Triples or JSON-LD, gzipped or not.",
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
    private MappingOptions mapping = new MappingOptions();

    @Mixin
    private ReadOptions reading = new ReadOptions();

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    private final List<String> notes = new ArrayList<>();
    private long checked;

    /** Ends a reading early. */
    private static final class Enough extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    @Override
    public Integer call() throws IOException {
        Names.check("dataset", dataset);
        if (limit != null && !dryRun) {
            throw Problem.invalid("--limit goes with --dry-run; an import takes the whole file");
        }
        MillraceClient hub = dryRun ? null : connection.client();
        if (hub != null) {
            // Checking a large file takes a while, and would be in vain with no hub or the wrong credentials.
            hub.request("GET", "/stores").send().json();
        }
        try (Workspace workspace = new Workspace()) {
            EntitySource source = check(workspace);
            long total = checked - source.skipped().repeated();
            if (hub == null) {
                show(source, total);
            } else {
                send(source, total, hub);
            }
        }
        return 0;
    }

    private String namespace() {
        String namespace = requireNonNullElse(mapping.namespace, Store.namespace(connection.store()));
        if (!namespace.matches("[A-Za-z][A-Za-z0-9+.-]*:[^\\s<>\"{}|^`\\\\]*[/#:]")) {
            throw Problem.invalid(
                    "--namespace must be an absolute URI that ends with / or #, not " + Problem.quote(namespace));
        }
        return namespace;
    }

    private EntitySource check(Workspace workspace) throws IOException {
        FileEntities entities = new FileEntities(reading, mapping, namespace(), dataset, workspace, notes::add);
        try (ProgressBar bar = new ProgressBar("Checking")) {
            InputFile file = InputFile.open(name, reading.encoding, workspace, notes::add);
            EntitySource source = entities.open(file, bar);
            source.check(entity -> {
                EntityCheck.check(entity);
                if (++checked % 256 == 0) {
                    bar.show(checked, file.fraction());
                }
            });
            if (checked == 0 && fullSync && !allowEmpty) {
                throw Problem.invalid(
                        "there are no records, so a full sync would delete every entity; --allow-empty lets it");
            }
            return source;
        } catch (Problem problem) {
            throw problem.at("nothing was imported from " + (name.equals("-") ? "standard input" : name));
        } finally {
            notes.forEach(Terminal::note);
        }
    }

    private void show(EntitySource source, long total) throws IOException {
        List<Entity> first = new ArrayList<>();
        int most = requireNonNullElse(limit, 5);
        try {
            source.read(entity -> {
                if (first.size() >= most) {
                    throw new Enough();
                }
                first.add(entity);
            });
        } catch (Enough enough) {
            // The rest has been checked already.
        }
        EntityViews views = new EntityViews(namespace());
        first.forEach(entity -> Terminal.print(
                output.json() ? List.of(Terminal.text(EntityViews.json(entity))) : views.described(entity)));
        Terminal.note("Dry run: " + Terminal.count(total, "entity", "entities") + " would be imported" + skipped(source)
                + ". Nothing was written.");
    }

    private void send(EntitySource source, long total, MillraceClient hub) throws IOException {
        boolean created = DatasetsCommand.createWithStore(hub, dataset);
        EntityWriter writer = fullSync
                ? hub.dataset(dataset).fullSync()
                : hub.dataset(dataset).writer();
        WriteCounts counts;
        try (ProgressBar bar = new ProgressBar("Importing")) {
            long[] sent = {0};
            source.read(entity -> {
                writer.add(entity);
                bar.show(++sent[0], (double) sent[0] / total);
            });
            if (sent[0] != total) {
                throw Problem.invalid(name + " changed while it was being imported");
            }
            counts = writer.finish();
        } catch (HubException | Problem e) {
            Terminal.note("The import stopped when the hub had acknowledged "
                    + Terminal.number(writer.counts().received()) + " of " + Terminal.count(total, "entity", "entities")
                    + ". Running it again completes it.");
            throw e;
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
                    source.skipped().empty() + source.skipped().repeated()));
        } else {
            Terminal.print(List.of("Imported %s into %s%s: %s changed, %s unchanged, %s deleted%s."
                    .formatted(
                            Terminal.count(counts.received(), "entity", "entities"),
                            created ? "the new dataset " : "",
                            dataset,
                            Terminal.number(counts.changed()),
                            Terminal.number(counts.unchanged()),
                            Terminal.number(counts.deleted()),
                            skipped(source))));
        }
    }

    private static String skipped(EntitySource source) {
        EntitySource.Skipped skipped = source.skipped();
        return (skipped.empty() == 0
                        ? ""
                        : "; " + Terminal.count(skipped.empty(), "row", "rows") + " with no id left out")
                + (skipped.repeated() == 0
                        ? ""
                        : "; " + Terminal.count(skipped.repeated(), "row", "rows") + " with a repeated id left out");
    }
}
