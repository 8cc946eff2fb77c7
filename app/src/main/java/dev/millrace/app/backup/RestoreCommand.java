package dev.millrace.app.backup;

import static java.util.Objects.requireNonNull;

import dev.millrace.app.cli.ConnectionOptions;
import dev.millrace.app.cli.Terminal;
import dev.millrace.client.HubRequest;
import dev.millrace.client.MillraceClient;
import dev.millrace.formats.text.Quantities;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** {@code millrace restore}. */
@Command(name = "restore", description = "Restore an archive, whole or not at all.")
public final class RestoreCommand implements Callable<Integer> {
    private static final int MAX_PART_BYTES = 64 << 20;

    @Spec
    private @Nullable CommandSpec command;

    @Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    @Parameters(paramLabel = "FILE", description = "The archive, or - for standard input.")
    private String file = "";

    @Option(
            names = "--replace",
            description = "Delete the hub's stores that have the names of the archive's, with all they hold.")
    private boolean replace;

    @Override
    public Integer call() throws IOException {
        var line = requireNonNull(command).commandLine();
        if (line.getParseResult().hasMatchedOption("--store")) {
            throw new ParameterException(
                    line, "an archive is restored whole, under its own names; use --store with backup");
        }
        MillraceClient client = connection.client();
        String path;
        try (InputStream archive = file.equals("-") ? System.in : Files.newInputStream(Path.of(file))) {
            path = upload(client, archive);
        }
        Json.Obj state = client.request("POST", path)
                .parameter("replace", replace)
                .repeatable(true)
                .send()
                .json()
                .asObject("restore");
        while (state.requiredText("status").matches("checking|loading")) {
            Threads.sleep(Duration.ofMillis(200));
            state = client.request("GET", path).send().json().asObject("restore");
        }
        if (!state.requiredText("status").equals("completed")) {
            throw Problem.invalid(state.requiredText("message"));
        }
        Terminal.note("Restored " + Quantities.count(state.integer("versions", 0), "version", "versions") + " in "
                + Quantities.count(state.integer("datasets", 0), "dataset", "datasets") + " of "
                + Quantities.count(state.integer("stores", 0), "store", "stores"));
        if (state.integer("jobs", 0) > 0) {
            Terminal.note("Jobs are paused, and logins are not in an archive; add those again, then resume the jobs");
        }
        return 0;
    }

    private static String upload(MillraceClient client, InputStream archive) throws IOException {
        Json.Obj opened = client.request("POST", "/restores").send().json().asObject("restore");
        String path = "/restores/" + HubRequest.encode(opened.requiredText("id"));
        int size = (int) Math.max(1, Math.min(MAX_PART_BYTES, opened.integer("partBytes", MAX_PART_BYTES)));
        long offset = 0;
        for (byte[] part = archive.readNBytes(size); part.length > 0; part = archive.readNBytes(size)) {
            client.request("PUT", path)
                    .parameter("offset", offset)
                    .body("application/octet-stream", part)
                    .repeatable(true)
                    .send()
                    .json();
            offset += part.length;
        }
        return path;
    }
}
