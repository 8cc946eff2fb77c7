package dev.millrace.admin.backup;

import dev.millrace.ingest.core.Provenance;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.stored.Part;
import dev.millrace.web.http.StreamedBody;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import org.jspecify.annotations.Nullable;

/** Streams an archive. The last line is written only after every version, so a truncated archive is recognised. */
final class ArchiveWriter implements StreamedBody.ChunkWriter {
    private static final int BUFFER_BYTES = 64 << 10;

    /** Receives a version, and the number that the manifest gives its dataset. */
    @FunctionalInterface
    interface VersionConsumer {
        void accept(int dataset, Part part, byte @Nullable [] provenance);
    }

    /** Supplies the versions to write. */
    @FunctionalInterface
    interface VersionSource {
        /** Gives at most one version, and returns whether there may be more. */
        boolean next(VersionConsumer consumer);

        /** Drops what it has fetched, and keeps its position. */
        default void suspend() {}
    }

    private final ArchiveManifest manifest;
    private final VersionSource source;
    private JsonOutput lines = new JsonOutput(2 * BUFFER_BYTES);
    private final ChunkOutput compressed = new ChunkOutput();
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
        // The source cannot be interrupted while it merges the journal's partitions, so this reserves for a large
        // version first.
        MemoryLease.useForEntity(Footprint.ofJson(Limits.DEFAULT.entityBytes(), 0));
        MemoryLease.forbidRestart();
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
            lines.writeTo(gzip);
            if (!more) {
                gzip.close();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        compressed.moveTo(out);
        lines = lines.size() > 2 * BUFFER_BYTES ? new JsonOutput(2 * BUFFER_BYTES) : lines.clear();
        return more;
    }

    @Override
    public void suspend() {
        source.suspend();
    }

    /** A buffer that does not keep the size of the largest version. */
    private static final class ChunkOutput extends ByteArrayOutputStream {
        void moveTo(JsonOutput out) {
            out.raw(buf, 0, count);
            buf = buf.length > 4 * BUFFER_BYTES ? new byte[BUFFER_BYTES] : buf;
            reset();
        }
    }

    private void writeVersion(int dataset, Part part, byte @Nullable [] provenance) {
        MemoryLease.useForEntity(Footprint.ofJson(part.encoded().size(), 0));
        versions++;
        lines.raw("{\"in\":" + dataset + ",\"version\":" + part.version() + ",\"json\":")
                .raw(part.encoded().json());
        byte[] exact = part.encoded().exact();
        if (exact != null) {
            lines.raw(",\"exact\":").raw(exact);
        }
        byte[] checked = Provenance.read(provenance).bytes();
        if (checked != null) {
            lines.raw(",\"provenance\":").raw(checked);
        }
        lines.raw("}\n");
    }
}
