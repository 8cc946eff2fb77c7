package dev.millrace.app.commands;

import dev.millrace.app.cli.EntityFormatter;
import dev.millrace.app.cli.Terminal;
import dev.millrace.client.HubQuery;
import dev.millrace.client.StoredEntity;
import dev.millrace.formats.exporting.UdaJson;
import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace get}. */
@Command(
        name = "get",
        description = "Shows what the datasets say about a subject, merged.",
        sortOptions = false,
        abbreviateSynopsis = true)
public final class GetCommand extends HubCommand {
    @Parameters(paramLabel = "URI", description = "The subject.")
    private String uri = "";

    @Option(
            names = "--sameas",
            order = 1,
            description = "Merge in the subjects that sameAs links join it to, in either direction.")
    private boolean sameAs;

    @Option(names = "--parts", order = 2, description = "Show each dataset's part, unmerged.")
    private boolean parts;

    @Option(names = "--dataset", order = 3, paramLabel = "NAME", description = "Only this dataset. Repeatable.")
    private List<String> datasets = new ArrayList<>();

    @Option(
            names = "--at",
            order = 4,
            paramLabel = "TIME",
            description = "As it was at this time. Only outgoing sameAs links are followed then.")
    private @Nullable String at;

    @Override
    public void run() {
        HubQuery query = hub().query()
                .datasets(datasets)
                .sameAs(!sameAs ? SameAs.NONE : at == null ? SameAs.BOTH : SameAs.OUTGOING);
        query = at == null ? query : query.at(instant("--at", at));
        if (!parts) {
            Entity entity = query.lookup(uri).orElseThrow(this::unknown);
            Terminal.print(
                    json()
                            ? List.of(JsonText.of(UdaJson.of(entity)))
                            : formatter().describe(entity));
            return;
        }
        List<StoredEntity> found = query.parts(uri);
        if (found.isEmpty()) {
            throw unknown();
        }
        for (StoredEntity part : found) {
            if (json()) {
                Terminal.print(EntityFormatter.json(part));
            } else {
                Terminal.print(
                        List.of("In " + part.dataset() + ", since " + EntityFormatter.time(part.recorded()) + ":"));
                Terminal.print(formatter().describe(part.entity()));
            }
        }
    }

    private Problem unknown() {
        return Problem.notFound("nothing is known about " + Problem.quote(uri));
    }
}
