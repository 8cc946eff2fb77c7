package dev.millrace.app.backup;

import static java.util.Objects.requireNonNull;

import dev.millrace.app.cli.ConnectionOptions;
import dev.millrace.app.cli.Terminal;
import dev.millrace.client.HubResponse;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/**
 * {@code millrace backup}. The file is renamed into place once it is complete, so a failure leaves an earlier backup
 * intact.
 */
@Command(
        name = "backup",
        description = "Save the hub, with all history, as one archive. With --store, save only that store.")
public final class BackupCommand implements Callable<Integer> {
    @Spec
    private @Nullable CommandSpec command;

    @Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    @Parameters(
            paramLabel = "FILE",
            description = "The archive to write, such as hub.ndjson.gz, or - for standard output.")
    private String file = "";

    @Override
    public Integer call() throws IOException {
        if (file.equals("-")) {
            download(Terminal.out());
            Terminal.out().flush();
            return 0;
        }
        Path target = Path.of(file).toAbsolutePath();
        if (Files.exists(target) && !Files.isRegularFile(target)) {
            throw Problem.invalid(Problem.quote(file) + " is not a plain file; name one, or - for standard output");
        } else if (!Files.isDirectory(requireNonNull(target.getParent()))) {
            throw new NoSuchFileException(target.getParent().toString());
        }
        // Only its owner can read a temporary file, which is right for an archive of all data.
        Path partial = Files.createTempFile(target.getParent(), ".millrace-", ".part");
        partial.toFile().deleteOnExit();
        try (FileChannel channel = FileChannel.open(partial, StandardOpenOption.WRITE)) {
            download(Channels.newOutputStream(channel));
            channel.force(true);
        }
        Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
        Terminal.note("Saved " + Quantities.count(Files.size(target), "byte", "bytes") + " to " + file);
        return 0;
    }

    private void download(OutputStream out) throws IOException {
        boolean oneStore =
                requireNonNull(command).commandLine().getParseResult().hasMatchedOption("--store");
        try (HubResponse response = connection
                .client()
                .request("GET", "/backup")
                .parameter("store", oneStore ? connection.store() : null)
                .timeout(Duration.ofHours(1))
                .send()) {
            if (!"application/gzip".equals(response.header("Content-Type"))) {
                throw Problem.invalid("the server's answer is not an archive; is --url that of a Millrace hub?");
            }
            response.body().transferTo(out);
        }
    }
}
