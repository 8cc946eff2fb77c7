package dev.millrace.admin.backup;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.stored.Part;
import dev.millrace.web.http.StreamedBody;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/** Streams an archive. The last line is written only after every version, so a truncated archive is recognised. */
final class ArchiveWriter implements StreamedBody.ChunkWriter {
    private static final int BUFFER_BYTES = 64 << 10;

    /** Receives a version, and the number that the manifest gives its dataset. */
    @FunctionalInterface
    interface VersionConsumer {
        void accept(int dataset, Part part);
    }

    /** Supplies the versions to write. */
    @FunctionalInterface
    interface VersionSource {
        /** Gives at most one version, and returns whether there may be more. */
        boolean next(VersionConsumer consumer);
    }

    private final ArchiveManifest manifest;
    private final VersionSource source;
    private final JsonOutput lines = new JsonOutput(2 * BUFFER_BYTES);
    private final ByteArrayOutputStream compressed = new ByteArrayOutputStream();
    private final GZIPOutputStream gzip;
    private long versions;

    ArchiveWriter(ArchiveManifest manifest, VersionSource source, Instant created) {
        this.manifest = manifest;
        this.source = source;
        try {
            gzip = new GZIPOutputStream(compressed, BUFFER_BYTES) {
                {
                    def.setLevel(Deflater.BEST_SPEED);
                }
            };
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        lines.value(Json.object("archive", ArchiveManifest.MAGIC, "format", ArchiveManifest.FORMAT, "created", created))
                .raw('\n');
        manifest.lines().forEach(line -> lines.value(line).raw('\n'));
    }

    @Override
    public boolean write(JsonOutput out) {
        boolean more = true;
        while (more && lines.size() < BUFFER_BYTES) {
            more = source.next(this::writeVersion);
        }
        if (!more) {
            lines.value(Json.object(
                            "end",
                            true,
                            "stores",
                            manifest.stores().size(),
                            "datasets",
                            manifest.datasetCount(),
                            "versions",
                            versions))
                    .raw('\n');
        }
        try {
            gzip.write(lines.toBytes());
            if (!more) {
                gzip.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        out.raw(compressed.toByteArray());
        compressed.reset();
        lines.clear();
        return more;
    }

    private void writeVersion(int dataset, Part part) {
        versions++;
        lines.raw("{\"in\":" + dataset + ",\"version\":" + part.version() + ",\"json\":")
                .raw(part.encoded().json());
        byte[] exact = part.encoded().exact();
        if (exact != null) {
            lines.raw(",\"exact\":").raw(exact);
        }
        lines.raw("}\n");
    }
}
