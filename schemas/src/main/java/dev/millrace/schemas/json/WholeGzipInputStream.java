package dev.millrace.schemas.json;

import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/**
 * Reads all members of gzip data, or fails. The JDK's stream ends without an error at a later member whose header is cut
 * short or damaged, or is not yet available. Zeros and white space may follow the last member.
 */
public final class WholeGzipInputStream extends GZIPInputStream {
    private static final int BUFFER_BYTES = 8192;

    /** Remembers the bytes around the last one that is not padding. */
    private static final class Tail extends FilterInputStream {
        /** The last eight bytes, the newest highest, as they were after that byte and after each of the next four. */
        final long[] endings = new long[Integer.BYTES + 1];

        private long window;
        private int padding;

        Tail(InputStream in) {
            super(in);
        }

        @Override
        public int read() throws IOException {
            int next = in.read();
            if (next >= 0) {
                note(next);
            }
            return next;
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            int count = in.read(into, offset, length);
            for (int i = 0; i < count; i++) {
                note(into[offset + i] & 0xFF);
            }
            return count;
        }

        private void note(int next) {
            window = (window >>> Byte.SIZE) | ((long) next << (Long.SIZE - Byte.SIZE));
            padding = next == 0 || next == ' ' || next == '\r' || next == '\n'
                    ? Math.min(padding + 1, endings.length)
                    : 0;
            if (padding < endings.length) {
                endings[padding] = window;
            }
        }

        /** Whether the data, without some of its padding, ends with a member of that size. */
        boolean endsWithSize(long size) {
            return Arrays.stream(endings, 0, Math.min(padding + 1, endings.length))
                    .anyMatch(ending -> (int) (ending >>> Integer.SIZE) == (int) size);
        }

        @Override
        public int available() {
            return 1;
        }
    }

    private final Tail tail;

    public WholeGzipInputStream(InputStream in) throws IOException {
        this(new Tail(in));
    }

    private WholeGzipInputStream(Tail tail) throws IOException {
        super(tail, BUFFER_BYTES);
        this.tail = tail;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        int count = super.read(into, offset, length);
        if (count < 0) {
            tail.transferTo(OutputStream.nullOutputStream());
            if (!tail.endsWithSize(inf.getBytesWritten())) {
                throw new ZipException("the data goes on after its last whole member");
            }
        }
        return count;
    }
}
