package dev.millrace.app.exporting;

import dev.millrace.app.cli.ConnectionOptions;
import dev.millrace.app.cli.OutputOptions;
import dev.millrace.app.cli.ProgressBar;
import dev.millrace.app.cli.Terminal;
import dev.millrace.client.DatasetClient;
import dev.millrace.client.TokenStore;
import dev.millrace.formats.exporting.EntityFileWriter;
import dev.millrace.formats.exporting.ExportFormat;
import dev.millrace.formats.exporting.ExportPacking;
import dev.millrace.formats.exporting.ExportTarget;
import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.text.JsonText;
import dev.millrace.formats.text.Quantities;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermission;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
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
            description = "The file, compressed if it ends in .gz, .bz2, .zst or .zip. Default: standard output.")
    private @Nullable Path file;

    @Option(
            names = "--format",
            order = 1,
            paramLabel = "FORMAT",
            description =
                    "uda, wod, ndjson, ntriples, nquads, trig, csv or xlsx. Default: by the file's extension, or uda.")
    private @Nullable ExportFormat format;

    @Option(
            names = "--token-file",
            order = 2,
            paramLabel = "FILE",
            description = "Save a token from which 'changes --token-file' goes on.")
    private @Nullable Path tokenFile;

    @Option(
            names = "--metadata",
            order = 3,
            paramLabel = "FILE",
            description = "Where the metadata of CSV goes, which import needs. Default: FILE-metadata.json.")
    private @Nullable Path metadata;

    @Mixin
    private OutputOptions output = new OutputOptions();

    @Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    private final List<String> notes = new ArrayList<>();
    private long count;

    @Override
    public Integer call() throws IOException {
        DatasetClient source = connection.client().dataset(CatalogueNames.check("dataset", dataset));
        Path target = file == null || file.toString().equals("-") ? null : file;
        ExportFormat chosen = format != null
                ? format
                : target != null ? ExportFormat.ofFileName(target.toString()) : ExportFormat.UDA;
        if (metadata != null && chosen != ExportFormat.CSV) {
            throw Problem.invalid("--metadata goes with CSV; the other formats need no second file");
        }
        String token;
        try (ScratchDirectory scratch = new ScratchDirectory()) {
            token = export(source, chosen, target, scratch);
        }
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

    private String export(DatasetClient source, ExportFormat chosen, @Nullable Path target, ScratchDirectory scratch)
            throws IOException {
        String name = target == null ? dataset + "." + chosen.extension() : String.valueOf(target.getFileName());
        boolean csv = chosen == ExportFormat.CSV;
        Path described = scratch.newPath();
        Path beside = metadata != null
                        || !csv
                        || target == null
                        || ExportPacking.isZip(name)
                        || (Files.exists(target) && !Files.isRegularFile(target))
                        || target.toString().matches("/dev/std.*|/dev/fd/.*|/proc/.*")
                ? metadata
                : target.resolveSibling(ExportPacking.plainName(name) + InputFile.METADATA_SUFFIX);
        Path written = target == null ? null : partFile(target);
        String token;
        try (OutputStream packed =
                        written == null ? null : ExportPacking.open(name, Files.newOutputStream(written), described);
                OutputStream description = csv && (beside != null || ExportPacking.isZip(name))
                        ? new BufferedOutputStream(Files.newOutputStream(described))
                        : null) {
            ExportTarget to = new ExportTarget(
                    packed != null ? packed : Terminal.out(),
                    description,
                    ExportPacking.plainName(name),
                    Store.namespace(connection.store()),
                    dataset,
                    scratch,
                    notes::add);
            token = write(source, chosen, to, target != null || Terminal.isOutputRedirected());
        }
        if (beside != null) {
            Path part = partFile(beside, target != null ? target : beside);
            try (OutputStream out = Files.newOutputStream(part)) {
                Files.copy(described, out);
            }
            complete(part, beside);
            notes.add("Import gets the columns' types from " + beside + "; keep the two files together.");
        }
        if (target != null && written != null) {
            complete(written, target);
        }
        notes.forEach(Terminal::note);
        return token;
    }

    private static Path partFile(Path target) throws IOException {
        return partFile(target, target);
    }

    /**
     * Where to write a file until it is complete, so that a failed export leaves an earlier one intact. A pipe is written
     * directly. The file gets the permissions of {@code model}, if that exists.
     */
    private static Path partFile(Path target, Path model) throws IOException {
        if (Files.exists(target) && !Files.isRegularFile(target, LinkOption.NOFOLLOW_LINKS)) {
            return target;
        }
        Path part = target.resolveSibling(
                target.getFileName() + "." + ProcessHandle.current().pid() + ".part");
        part.toFile().deleteOnExit();
        Files.newOutputStream(part).close();
        if (Files.exists(model)
                && model.getFileSystem().supportedFileAttributeViews().contains("posix")) {
            Set<PosixFilePermission> permissions = new HashSet<>(Files.getPosixFilePermissions(model));
            permissions.add(PosixFilePermission.OWNER_WRITE);
            Files.setPosixFilePermissions(part, permissions);
        }
        return part;
    }

    private static void complete(Path part, Path target) throws IOException {
        if (!part.equals(target)) {
            Files.move(part, target, StandardCopyOption.ATOMIC_MOVE);
        }
    }

    private String write(DatasetClient source, ExportFormat chosen, ExportTarget target, boolean showProgress)
            throws IOException {
        long total = source.info().entities();
        try (EntityFileWriter writer = chosen.open(target);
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
            target.out().flush();
            return token;
        }
    }
}
