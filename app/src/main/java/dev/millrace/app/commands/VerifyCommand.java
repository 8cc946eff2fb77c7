package dev.millrace.app.commands;

import static java.util.Objects.requireNonNull;

import dev.millrace.app.cli.CommandFailures;
import dev.millrace.app.cli.ConnectionOptions;
import dev.millrace.app.cli.OutputOptions;
import dev.millrace.app.cli.ProgressBar;
import dev.millrace.app.cli.Terminal;
import dev.millrace.client.HubException;
import dev.millrace.client.VerifyRequest;
import dev.millrace.client.VerifySummary;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.json.Json;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** {@code millrace verify}. Its exit status 1 always means that entities differ. */
@Command(
        name = "verify",
        description =
                "Check that the journal, the links, the writers' indexes and the views agree with the dataset topics,"
                        + " in all stores or only that of --store. Exits 1 if entities differ.")
public final class VerifyCommand implements Callable<Integer> {
    private static final int EXIT_DIFFERENCES = 1;

    @Option(names = "--repair", description = "Repair what differs from the dataset topics, and verify again.")
    private boolean repair;

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    private ProgressBar progress = new ProgressBar("Verifying");
    private long pass = 1;

    @Override
    public Integer call() throws Exception {
        VerifyRequest request = connection.client().verify();
        request = connection.storeGiven() ? request : request.allStores();
        try {
            VerifySummary summary = (repair ? request.repair() : request).run(this::show);
            if (!output.json()) {
                Terminal.print(List.of(describe(summary)));
            }
            return summary.consistent() ? 0 : EXIT_DIFFERENCES;
        } catch (HubException | UncheckedIOException failure) {
            progress.close();
            int status = CommandFailures.report(failure);
            return status == EXIT_DIFFERENCES ? CommandFailures.UNAVAILABLE : status;
        }
    }

    private void show(Json.Obj line) {
        String type = String.valueOf(line.text("type"));
        if (line.integer("pass", pass) > pass) {
            pass = line.integer("pass", pass);
            progress.close();
            progress = new ProgressBar("Verifying again");
            Terminal.note("Repaired; verifying again");
        }
        if (type.equals("progress")) {
            progress.show(line.integer("records", 0), -1);
            return;
        }
        progress.close();
        if (output.json()) {
            Terminal.print(line);
        } else if (type.equals("difference")) {
            Terminal.print(List.of(Terminal.printable(describeDifference(line))));
        } else if (type.equals("foreign")) {
            Terminal.print(List.of(Terminal.printable("Not written by a hub: offset " + line.integer("offset", 0)
                    + " of partition " + line.integer("partition", 0) + " of " + line.text("topic"))));
        }
    }

    private static String describeDifference(Json.Obj line) {
        Json.Obj versions = requireNonNull(line.object("versions"));
        String numbers = versions.members().stream()
                .map(place -> {
                    long version = versions.integer(place.name(), 0);
                    return place.name() + " " + (version == 0 ? "none" : version);
                })
                .collect(Collectors.joining(", "));
        return line.text("store") + "/" + line.text("dataset") + "  " + line.text("id") + "  differs in "
                + String.join(", ", line.texts("places")) + "  (versions: " + numbers + ")";
    }

    private String describe(VerifySummary summary) {
        String text = "Compared " + Quantities.count(summary.entities(), "entity", "entities") + " in "
                + Quantities.count(summary.datasets(), "dataset", "datasets") + ": ";
        if (summary.differences() == 0) {
            text += "no differences.";
        } else if (!repair) {
            text += Quantities.count(summary.differences(), "differs", "differ") + ". Run with --repair to fix that.";
        } else {
            text += Quantities.number(summary.differences()) + " differed, and after the repair "
                    + (summary.consistent() ? "none does." : Quantities.count(summary.remaining(), "does.", "do."));
        }
        if (summary.skipped() > 0) {
            text += " Skipped " + Quantities.number(summary.skipped()) + " written meanwhile.";
        }
        if (summary.foreign() > 0) {
            text += " Found " + Quantities.count(summary.foreign(), "record", "records") + " that no hub wrote.";
        }
        return text;
    }
}
