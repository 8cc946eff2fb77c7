package dev.millrace.app.commands;

import dev.millrace.app.cli.TextTable;
import dev.millrace.client.HubQuery;
import dev.millrace.formats.exporting.UdaJson;
import dev.millrace.schemas.entity.Entity;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace search}. */
@Command(
        name = "search",
        description = "Finds entities by words in their titles, labels and descriptions.",
        sortOptions = false,
        abbreviateSynopsis = true)
public final class SearchCommand extends HubCommand {
    @Parameters(
            paramLabel = "WORD",
            arity = "1..*",
            description = "Case and accents do not matter, and the last word may be incomplete.")
    private List<String> words = new ArrayList<>();

    @Option(names = "--dataset", order = 1, paramLabel = "NAME", description = "Only this dataset. Repeatable.")
    private List<String> datasets = new ArrayList<>();

    @Option(names = "--limit", order = 2, paramLabel = "N", description = "The most matches. Default: 20.")
    private int limit = 20;

    @Option(names = "--whole-words", order = 3, description = "The last word must be complete too.")
    private boolean wholeWords;

    @Override
    public void run() {
        HubQuery query = hub().query().datasets(datasets);
        String text = String.join(" ", words);
        List<Entity> found =
                wholeWords ? query.search(text, positive(limit)) : query.searchByPrefix(text, positive(limit));
        TextTable table = new TextTable("ID", "TITLE");
        found.forEach(entity -> table.row(entity.id(), formatter().summary(entity)));
        list(
                found.stream().map(UdaJson::of).toList(),
                table,
                "Nothing matches. Search reads titles, which import's --title makes.");
    }
}
