package dev.millrace.app.commands;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.app.cli.EntityFormatter;
import dev.millrace.app.cli.ProgressBar;
import dev.millrace.app.cli.Terminal;
import dev.millrace.client.DatasetClient;
import dev.millrace.client.FeedPage;
import dev.millrace.client.FeedSubscriber;
import dev.millrace.client.TokenStore;
import dev.millrace.formats.text.JsonText;
import dev.millrace.formats.text.Quantities;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.nio.file.Path;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace changes}. */
@Command(
        name = "changes",
        description = "Prints a dataset's changes in order, and can wait for more.",
        sortOptions = false,
        abbreviateSynopsis = true)
public final class ChangesCommand extends HubCommand {
    @Parameters(paramLabel = "DATASET", description = "The dataset's name.")
    private String dataset = "";

    @Option(
            names = {"-f", "--follow"},
            order = 1,
            description = "Keep printing changes as they come, across restarts of the hub.")
    private boolean follow;

    @Option(
            names = "--token-file",
            order = 2,
            paramLabel = "FILE",
            description = "Resume from the token in this file, and save it there after each page is printed.")
    private @Nullable Path tokenFile;

    @Option(names = "--since", order = 3, paramLabel = "TOKEN", description = "Resume from this token.")
    private @Nullable String since;

    @Option(
            names = "--start",
            order = 4,
            paramLabel = "now|TIME",
            description = "Where to start with no token. Default: the beginning.")
    private @Nullable String start;

    @Option(names = "--limit", order = 5, paramLabel = "N", description = "Stop after this many changes.")
    private @Nullable Integer limit;

    @Option(
            names = "--subscriber",
            order = 6,
            paramLabel = "NAME",
            description = "Have the hub show this reader's lag under a name.")
    private @Nullable String name;

    private long printed;
    private boolean retrying;

    @Override
    public void run() {
        if (since != null && tokenFile != null) {
            throw Problem.invalid("give --since or --token-file, not both");
        }
        TokenStore tokens = tokenFile != null ? TokenStore.file(tokenFile) : TokenStore.memory(since);
        DatasetClient source = hub().dataset(CatalogueNames.check("dataset", dataset));
        try (FeedSubscriber subscriber = configured(source.subscriber(tokens));
                ProgressBar bar = new ProgressBar("Reading", !follow && Terminal.isOutputRedirected())) {
            Consumer<FeedPage> handler = page -> {
                print(page);
                bar.show(printed, -1);
                if (limit != null && printed >= limit) {
                    subscriber.close();
                } else if (limit != null) {
                    subscriber.pageSize((int) Math.min(limit - printed, 1_000));
                }
            };
            if (follow) {
                subscriber.follow(handler);
            } else {
                subscriber.catchUp(handler);
            }
        }
        Terminal.note(Quantities.count(printed, "change", "changes")
                + (tokenFile == null ? ". Continue with --since " + tokens.load() : "."));
    }

    private FeedSubscriber configured(FeedSubscriber subscriber) {
        if ("now".equalsIgnoreCase(start)) {
            subscriber.startNow();
        } else if (start != null) {
            subscriber.startAt(instant("--start", start));
        }
        if (name != null) {
            subscriber.named(name);
        }
        return subscriber
                .pageSize(Math.min(positive(requireNonNullElse(limit, 1_000)), 1_000))
                .onRetry(failure -> {
                    if (!retrying) {
                        Terminal.note("Trying again until it works: " + failure.getMessage());
                    }
                    retrying = true;
                });
    }

    private void print(FeedPage page) {
        retrying = false;
        if (page.reset()) {
            done(
                    Json.object("id", "@reset"),
                    "The dataset was replaced or restored, and its feed starts again: forget the changes before this line.");
        }
        EntityFormatter formatter = formatter();
        Terminal.print(page.changes().stream()
                .map(change -> {
                    Entity entity = change.entity();
                    return json()
                            ? JsonText.of(EntityFormatter.json(change))
                            : Terminal.printable(EntityFormatter.time(change.recorded())
                                    + (entity.deleted()
                                            ? "  deleted  " + entity.id()
                                            : "  stored   " + entity.id() + "  " + formatter.summary(entity)));
                })
                .toList());
        printed += page.changes().size();
    }
}
