package dev.millrace.formats.exporting;

import dev.millrace.formats.input.InputFile;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorOutputStream;
import org.apache.commons.compress.compressors.zstandard.ZstdCompressorOutputStream;

/** The compression that the name of an exported file asks for. */
public final class ExportPacking {
    private ExportPacking() {}

    /** The name without the extension of its compression. */
    public static String plainName(String name) {
        return name.replaceFirst("(?i)\\.(gz|bz2|zst|zip)$", "");
    }

    public static boolean isZip(String name) {
        return name.toLowerCase(Locale.ROOT).endsWith(".zip");
    }

    /** A stream that compresses as the name says. In a zip archive, {@code metadata} follows the file if it exists by then. */
    public static OutputStream open(String name, OutputStream out, Path metadata) throws IOException {
        return new BufferedOutputStream(
                switch (name.substring(plainName(name).length()).toLowerCase(Locale.ROOT)) {
                    case ".gz" -> new GZIPOutputStream(out, 1 << 16);
                    case ".bz2" -> new BZip2CompressorOutputStream(out);
                    case ".zst" ->
                        ZstdCompressorOutputStream.builder()
                                .setOutputStream(out)
                                .get();
                    case ".zip" -> zip(plainName(name), out, metadata);
                    default -> out;
                },
                1 << 16);
    }

    private static OutputStream zip(String name, OutputStream out, Path metadata) throws IOException {
        ZipOutputStream zip = new ZipOutputStream(out) {
            @Override
            public void close() throws IOException {
                if (Files.exists(metadata)) {
                    putNextEntry(new ZipEntry(name + InputFile.METADATA_SUFFIX));
                    Files.copy(metadata, this);
                }
                super.close();
            }
        };
        zip.putNextEntry(new ZipEntry(name));
        return zip;
    }
}
