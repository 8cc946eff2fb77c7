package dev.millrace.app.commands;

import dev.millrace.app.cli.EntityViews;
import dev.millrace.app.cli.Terminal;
import dev.millrace.app.cli.TextTable;
import dev.millrace.client.DatasetInfo;
import dev.millrace.client.HubException;
import dev.millrace.client.MillraceClient;
import dev.millrace.formats.text.Quantities;
import dev.millrace.platform.catalogue.Names;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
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
    enum Verb {
        LIST,
        CREATE,
        DELETE
    }

    @Parameters(index = "0", arity = "0..1", paramLabel = "list|create|delete", description = "Default: list.")
    private Verb verb = Verb.LIST;

    @Parameters(index = "1", arity = "0..1", paramLabel = "DATASET", description = "The dataset's name.")
    private String name = "";

    @Option(names = "--yes", description = "Confirms that a dataset is to be deleted, with its history.")
    private boolean confirmed;

    /** Creates a dataset, and its store too, unless they exist. Says whether the dataset is new. */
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
        if (verb == Verb.LIST) {
            show(hub);
        } else if (verb == Verb.CREATE) {
            boolean created = createWithStore(hub, Names.check("dataset", name));
            done(
                    Json.object("name", name, "created", created),
                    created ? "Created " + name + "." : name + " exists already.");
        } else {
            DatasetInfo info = hub.dataset(Names.check("dataset", name)).info();
            String entities = Quantities.count(info.entities(), "entity", "entities");
            if (!confirmed) {
                throw Problem.invalid(
                        "this would delete " + entities + " and their history for good; add --yes to do it");
            }
            hub.dataset(name).delete();
            done(Json.object("name", name, "deleted", true), "Deleted " + name + ", with " + entities + ".");
        }
    }

    private void show(MillraceClient hub) {
        TextTable table = new TextTable("DATASET", "ENTITIES", "CHANGES", "LAST CHANGE");
        List<Json> values = new ArrayList<>();
        for (String dataset : name.isEmpty() ? hub.datasets() : List.of(name)) {
            try {
                DatasetInfo info = hub.dataset(dataset).info();
                table.row(dataset, info.entities(), info.changes(), EntityViews.time(info.lastModified()));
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
                boolean deletedMeanwhile = e.status() == 404 && name.isEmpty();
                if (!deletedMeanwhile) {
                    throw e;
                }
            }
        }
        list(values, table, "There are no datasets yet. Load one with: millrace import DATASET FILE");
    }
}
