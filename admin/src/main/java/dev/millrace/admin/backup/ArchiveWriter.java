package dev.millrace.admin.backup;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.stored.Part;
import dev.millrace.web.http.Body;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/** Writes a snapshot as an archive, a piece at a time. Only one that was read to its end gets the last line. */
final class ArchiveWriter implements Body.Writer {
    private static final int LINES_BYTES = 64 << 10;

    private final Snapshot snapshot;
    private final JsonOutput lines = new JsonOutput(2 * LINES_BYTES);
    private final ByteArrayOutputStream packed = new ByteArrayOutputStream();
    private final GZIPOutputStream gzip;
    private long versions;

    ArchiveWriter(Snapshot snapshot) {
        this.snapshot = snapshot;
        try {
            gzip = new GZIPOutputStream(packed, LINES_BYTES) {
                {
                    def.setLevel(Deflater.BEST_SPEED);
                }
            };
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        lines.value(Json.object("archive", Contents.MARK, "format", Contents.FORMAT, "created", Instant.now()))
                .raw('\n');
        snapshot.contents().lines().forEach(line -> lines.value(line).raw('\n'));
    }

    @Override
    public boolean write(JsonOutput out) {
        boolean more = true;
        while (more && lines.size() < LINES_BYTES) {
            more = snapshot.next(this::version);
        }
        if (!more) {
            Contents contents = snapshot.contents();
            lines.value(Json.object(
                            "end",
                            true,
                            "stores",
                            contents.stores().size(),
                            "datasets",
                            contents.datasets(),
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
        out.raw(packed.toByteArray());
        packed.reset();
        lines.clear();
        return more;
    }

    private void version(int dataset, Part part) {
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
