package dev.millrace.app.commands;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.app.cli.EntityFormatter;
import dev.millrace.app.cli.Terminal;
import dev.millrace.app.cli.TextTable;
import dev.millrace.client.StoredEntity;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace history}. */
@Command(
        name = "history",
        description = "Shows an entity's versions, newest first, with what each changed.",
        sortOptions = false,
        abbreviateSynopsis = true)
public final class HistoryCommand extends HubCommand {
    @Parameters(index = "0", paramLabel = "DATASET", description = "The dataset's name.")
    private String dataset = "";

    @Parameters(index = "1", paramLabel = "URI", description = "The entity's id.")
    private String uri = "";

    @Option(names = "--limit", order = 1, paramLabel = "N", description = "The most versions. Default: 100.")
    private int limit = 100;

    @Override
    public void run() {
        // Fetch one extra version, to compare the oldest shown with.
        List<StoredEntity> versions = hub().dataset(CatalogueNames.check("dataset", dataset))
                .history(uri, Math.min(positive(limit), Integer.MAX_VALUE - 1) + 1);
        List<StoredEntity> shown = versions.subList(0, Math.min(limit, versions.size()));
        TextTable table = new TextTable("VERSION", "RECORDED", "CHANGE");
        for (int i = 0; i < shown.size(); i++) {
            StoredEntity version = versions.get(i);
            List<String> changes = changes(
                    i + 1 < versions.size() ? versions.get(i + 1).entity() : Entity.deletion(uri), version.entity());
            table.row(
                    requireNonNullElse(version.version(), 0L),
                    EntityFormatter.time(version.recorded()),
                    changes.isEmpty() ? "" : changes.get(0));
            changes.stream().skip(1).forEach(change -> table.row("", "", change));
        }
        list(shown.stream().map(EntityFormatter::json).toList(), table, "There are no versions.");
        if (versions.size() > limit) {
            Terminal.note("There are older versions; --limit shows more.");
        }
    }

    private List<String> changes(Entity before, Entity after) {
        if (after.deleted()) {
            return List.of("deleted");
        }
        EntityFormatter formatter = formatter();
        Map<String, Value> old = before.deleted() ? Map.of() : before.members();
        Map<String, Value> now = after.members();
        Set<String> names = new TreeSet<>(old.keySet());
        names.addAll(now.keySet());
        List<String> changes = new ArrayList<>();
        for (String name : names) {
            Value was = old.get(name);
            Value is = now.get(name);
            if (was != null && !was.equals(is)) {
                changes.add("- " + formatter.name(name) + ": " + formatter.text(was));
            }
            if (is != null && !is.equals(was)) {
                changes.add("+ " + formatter.name(name) + ": " + formatter.text(is));
            }
        }
        return changes;
    }
}
