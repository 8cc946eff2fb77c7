package dev.millrace.files;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.exporting.EntityFileWriter;
import dev.millrace.formats.exporting.ExportFormat;
import dev.millrace.formats.exporting.ExportPacking;
import dev.millrace.formats.exporting.ExportTarget;
import dev.millrace.formats.importing.ImportParameters;
import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.mapping.ColumnUriTemplate;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.stored.Part;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.StreamedBody;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;

/** Exports a dataset as one file. That is written to disk first, so a failure has a status and never looks like an end. */
final class ExportRoute {
    private static final String NOTE_HEADER = "Millrace-Note";

    private final FileWorkspace workspace;
    private final ReadService reads;
    private final MeterRegistry meters;

    ExportRoute(FileWorkspace workspace, ReadService reads, MeterRegistry meters) {
        this.workspace = workspace;
        this.reads = reads;
        this.meters = meters;
    }

    Reply handle(RequestContext call) {
        Dataset dataset = call.dataset(Action.READ);
        ImportParameters parameters = new ImportParameters(call.parameters());
        ExportFormat format = requireNonNullElse(parameters.choice("format", ExportFormat.class), ExportFormat.UDA);
        boolean zip = parameters.flag("zip");
        String name = dataset.name().replaceAll("[/\\\\:]", "_") + "." + format.extension() + (zip ? ".zip" : "");
        List<String> notes = new ArrayList<>();
        try (ScratchDirectory scratch = workspace.open()) {
            Path file = scratch.newPath();
            Path metadata = scratch.newPath();
            try (OutputStream out = ExportPacking.open(name, Files.newOutputStream(file), metadata);
                    OutputStream description = zip && format == ExportFormat.CSV
                            ? new BufferedOutputStream(Files.newOutputStream(metadata))
                            : null;
                    EntityFileWriter writer = format.open(new ExportTarget(
                            out,
                            description,
                            ExportPacking.plainName(name),
                            call.store().defaultNamespace(),
                            dataset.name(),
                            scratch,
                            notes::add))) {
                ReadScope scope = new ReadScope(List.of(call.store()), new long[] {dataset.id()}, call.readBarrier());
                for (Iterator<Part> parts = reads.list(scope, "", "", Long.MAX_VALUE); parts.hasNext(); ) {
                    writer.add(parts.next().encoded().entity());
                }
                writer.finish();
            }
            MemoryLease.check();
            meters.counter(
                            "millrace.files",
                            "direction",
                            "export",
                            "format",
                            format.name().toLowerCase(Locale.ROOT))
                    .increment();
            Reply reply = Reply.stream(zip ? "application/zip" : format.mediaType(), new OpenFileBody(file))
                    .header("Content-Disposition", "attachment; filename*=UTF-8''" + ColumnUriTemplate.encode(name));
            notes.forEach(note -> reply.header(NOTE_HEADER, note));
            return reply;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Sends a file that stays readable after its scratch directory is deleted, and is gone when it is closed. */
    private static final class OpenFileBody implements StreamedBody {
        private final InputStream in;

        OpenFileBody(Path file) throws IOException {
            in = Files.newInputStream(file, StandardOpenOption.DELETE_ON_CLOSE);
        }

        @Override
        public CompletableFuture<Optional<byte[]>> next() {
            return CompletableFuture.supplyAsync(
                    () -> {
                        try {
                            return Optional.of(in.readNBytes(CHUNK_BYTES)).filter(chunk -> chunk.length > 0);
                        } catch (IOException e) {
                            throw new UncheckedIOException(e);
                        }
                    },
                    BLOCKING_EXECUTOR);
        }

        @Override
        public void close() {
            try {
                in.close();
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        }
    }
}
