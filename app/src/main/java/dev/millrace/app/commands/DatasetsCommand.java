package dev.millrace.app.commands;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.app.cli.EntityFormatter;
import dev.millrace.app.cli.Terminal;
import dev.millrace.app.cli.TextTable;
import dev.millrace.client.DatasetInfo;
import dev.millrace.client.HubException;
import dev.millrace.client.MillraceClient;
import dev.millrace.formats.text.Quantities;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace datasets}. */
@Command(
        name = "datasets",
        description = "Lists, creates and deletes datasets.",
        sortOptions = false,
        abbreviateSynopsis = true)
public final class DatasetsCommand extends HubCommand {
    enum DatasetsVerb {
        LIST,
        CREATE,
        DELETE
    }

    @Parameters(index = "0", arity = "0..1", paramLabel = "list|create|delete", description = "Default: list.")
    private DatasetsVerb verb = DatasetsVerb.LIST;

    @Parameters(index = "1", arity = "0..1", paramLabel = "DATASET", description = "The dataset's name.")
    private @Nullable String name;

    @Option(names = "--yes", description = "Confirms that a dataset is to be deleted, with its history.")
    private boolean confirmed;

    /** Creates a dataset and its store, unless they exist. Returns whether the dataset is new. */
    public static boolean createWithStore(MillraceClient hub, String dataset) {
        try {
            return hub.dataset(dataset).createIfAbsent();
        } catch (HubException e) {
            if (e.status() != 404) {
                throw e;
            }
            if (hub.createStoreIfAbsent()) {
                Terminal.note("Created the store " + hub.storeName() + ".");
            }
            return hub.dataset(dataset).createIfAbsent();
        }
    }

    @Override
    public void run() {
        MillraceClient hub = hub();
        if (verb == DatasetsVerb.LIST) {
            show(hub);
            return;
        }
        // A missing name is refused in the same words as an empty one.
        String dataset = CatalogueNames.check("dataset", requireNonNullElse(name, ""));
        if (verb == DatasetsVerb.CREATE) {
            boolean created = createWithStore(hub, dataset);
            done(
                    Json.object("name", dataset, "created", created),
                    created ? "Created " + dataset + "." : dataset + " exists already.");
        } else {
            DatasetInfo info = hub.dataset(dataset).info();
            String entities = Quantities.count(info.entities(), "entity", "entities");
            if (!confirmed) {
                throw Problem.invalid(
                        "this would delete " + entities + " and their history for good; add --yes to do it");
            }
            hub.dataset(dataset).delete();
            done(Json.object("name", dataset, "deleted", true), "Deleted " + dataset + ", with " + entities + ".");
        }
    }

    private void show(MillraceClient hub) {
        TextTable table = new TextTable("DATASET", "ENTITIES", "CHANGES", "LAST CHANGE");
        List<Json> values = new ArrayList<>();
        List<String> selected = name == null || name.isEmpty() ? List.of() : List.of(name);
        for (String dataset : selected.isEmpty() ? hub.datasets() : selected) {
            try {
                DatasetInfo info = hub.dataset(dataset).info();
                table.row(dataset, info.entities(), info.changes(), EntityFormatter.time(info.lastModified()));
                values.add(Json.object(
                        "name",
                        dataset,
                        "entities",
                        info.entities(),
                        "changes",
                        info.changes(),
                        "lastModified",
                        info.lastModified()));
            } catch (HubException e) {
                boolean deletedMeanwhile = e.status() == 404 && selected.isEmpty();
                if (!deletedMeanwhile) {
                    throw e;
                }
            }
        }
        list(values, table, "There are no datasets yet. Load one with: millrace import DATASET FILE");
    }
}
