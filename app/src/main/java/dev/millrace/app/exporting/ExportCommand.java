package dev.millrace.app.exporting;

import dev.millrace.app.cli.ConnectionOptions;
import dev.millrace.app.cli.OutputOptions;
import dev.millrace.app.cli.ProgressBar;
import dev.millrace.app.cli.Terminal;
import dev.millrace.client.DatasetClient;
import dev.millrace.client.TokenStore;
import dev.millrace.formats.exporting.EntityFileWriter;
import dev.millrace.formats.exporting.ExportFormat;
import dev.millrace.formats.text.JsonText;
import dev.millrace.formats.text.Quantities;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace export}. */
@Command(
        name = "export",
        description = "Writes a dataset's live entities to a file or to standard output.",
        sortOptions = false,
        abbreviateSynopsis = true)
public final class ExportCommand implements Callable<Integer> {
    @Parameters(index = "0", paramLabel = "DATASET", description = "The dataset's name.")
    private String dataset = "";

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "FILE",
            description = "The file, gzipped if it ends in .gz. Default: standard output.")
    private @Nullable Path file;

    @Option(
            names = "--format",
            order = 1,
            paramLabel = "FORMAT",
            description = "uda, wod, ndjson, ntriples or csv. Default: by the file's extension, or uda.")
    private @Nullable ExportFormat format;

    @Option(
            names = "--token-file",
            order = 2,
            paramLabel = "FILE",
            description = "Save a token from which 'changes --token-file' goes on.")
    private @Nullable Path tokenFile;

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    private long count;

    @Override
    public Integer call() throws IOException {
        DatasetClient source = connection.client().dataset(CatalogueNames.check("dataset", dataset));
        Path target = file == null || file.toString().equals("-") ? null : file;
        String token = target == null
                ? write(source, Terminal.out(), Terminal.isOutputRedirected())
                : writeFile(source, target);
        if (tokenFile != null) {
            TokenStore.file(tokenFile).save(token);
        }
        Json counts = Json.object("dataset", dataset, "entities", count, "token", token);
        String result = output.json()
                ? JsonText.of(counts)
                : "Exported " + Quantities.count(count, "entity", "entities") + " from " + dataset + ".";
        if (target == null) {
            Terminal.note(result);
        } else {
            Terminal.print(List.of(result));
        }
        return 0;
    }

    /**
     * Renames the file into place once it is complete, so a failed export leaves an earlier one intact. Pipes are
     * written directly.
     */
    private String writeFile(DatasetClient source, Path target) throws IOException {
        boolean replace = !Files.exists(target) || Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS);
        Path written = replace
                ? target.resolveSibling(
                        target.getFileName() + "." + ProcessHandle.current().pid() + ".part")
                : target;
        if (replace) {
            written.toFile().deleteOnExit();
        }
        String token;
        try (OutputStream plain = new BufferedOutputStream(Files.newOutputStream(written), 1 << 16);
                OutputStream out = target.toString().toLowerCase(Locale.ROOT).endsWith(".gz")
                        ? new BufferedOutputStream(new GZIPOutputStream(plain), 1 << 16)
                        : plain) {
            if (replace
                    && Files.exists(target)
                    && target.getFileSystem().supportedFileAttributeViews().contains("posix")) {
                Files.setPosixFilePermissions(written, Files.getPosixFilePermissions(target));
            }
            token = write(source, out, true);
        }
        if (replace) {
            Files.move(written, target, StandardCopyOption.ATOMIC_MOVE);
        }
        return token;
    }

    private String write(DatasetClient source, OutputStream out, boolean showProgress) throws IOException {
        long total = source.info().entities();
        try (EntityFileWriter writer = open(out);
                ProgressBar bar = new ProgressBar("Exporting", showProgress)) {
            String token = source.entities(stored -> {
                try {
                    writer.add(stored.entity());
                } catch (IOException e) {
                    throw new UncheckedIOException(e);
                }
                count++;
                bar.show(count, (double) count / total);
            });
            writer.finish();
            out.flush();
            return token;
        }
    }

    private EntityFileWriter open(OutputStream out) throws IOException {
        ExportFormat chosen =
                format != null ? format : file != null ? ExportFormat.ofFileName(file.toString()) : ExportFormat.UDA;
        return chosen.open(out, Store.namespace(connection.store()));
    }
}
