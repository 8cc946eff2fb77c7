package dev.millrace.formats.input;

import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.problem.Problem;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;

/** Unpacks compressed data to the scratch directory, and refuses a bomb long before it fills the disk. */
public final class Decompression {
    /** Real tables and triples shrink to no less than about a hundredth. */
    public static final int MAX_RATIO = 200;

    /** Up to this size any ratio is allowed. */
    public static final long GRACE_BYTES = 32 << 20;

    private Decompression() {}

    static void checkRatio(long packed, long unpacked) {
        if (unpacked > GRACE_BYTES && unpacked / MAX_RATIO > packed) {
            throw Problem.invalid(
                    "this looks like a zip bomb: " + Quantities.number(packed) + " bytes unpack to more than "
                            + MAX_RATIO + " times as many; if the file is sound, unpack it first or save it as CSV");
        }
    }

    static Path unpack(FileKind kind, Path file, ScratchDirectory scratch) throws IOException {
        try (InputStream packed = new BufferedInputStream(Files.newInputStream(file), 1 << 16)) {
            return copy(kind.name().toLowerCase(Locale.ROOT), Files.size(file), scratch, () -> switch (kind) {
                case BZIP2 -> new BZip2CompressorInputStream(packed, true);
                case ZSTD -> new ZstdInput(packed);
                default -> new GzipInput(packed);
            });
        }
    }

    interface Decompressor {
        InputStream open() throws IOException;
    }

    /** A failure to read is the file's fault. A failure to write is the disk's, and stays an {@link IOException}. */
    static Path copy(String format, long packedBytes, ScratchDirectory scratch, Decompressor decompressor)
            throws IOException {
        Path target = scratch.newPath();
        boolean writing = false;
        try (OutputStream out = Files.newOutputStream(target)) {
            try (InputStream in = decompressor.open()) {
                byte[] buffer = new byte[1 << 16];
                long total = 0;
                for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
                    total += count;
                    checkRatio(packedBytes, total);
                    scratch.checkUnpacked(total);
                    writing = true;
                    out.write(buffer, 0, count);
                    writing = false;
                }
            } catch (IOException e) {
                if (writing) {
                    throw e;
                }
                throw Problem.invalid("the " + format + " data is damaged or cut short");
            }
        }
        return target;
    }
}
