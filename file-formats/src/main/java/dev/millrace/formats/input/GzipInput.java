package dev.millrace.formats.input;

import java.io.IOException;
import java.io.InputStream;
import java.util.zip.ZipException;
import org.apache.commons.compress.compressors.gzip.GzipCompressorInputStream;
import org.jspecify.annotations.Nullable;

/**
 * Unpacks all members of gzip data, and reports any damage as a {@link ZipException}. The JDK's stream takes a damaged start of a
 * later member for the end.
 */
class GzipInput extends InputStream {
    private final InputStream source;
    private @Nullable InputStream members;

    GzipInput(InputStream source) {
        this.source = source;
    }

    @Override
    public int read() throws IOException {
        byte[] one = new byte[1];
        return readNBytes(one, 0, 1) == 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        try {
            if (members == null) {
                members = GzipCompressorInputStream.builder()
                        .setDecompressConcatenated(true)
                        .setInputStream(source)
                        .get();
            }
            return members.read(into, offset, length);
        } catch (IOException | IllegalArgumentException e) {
            ZipException damaged = new ZipException(e.getMessage());
            damaged.initCause(e);
            throw damaged;
        }
    }

    @Override
    public void close() throws IOException {
        (members != null ? members : source).close();
    }
}
