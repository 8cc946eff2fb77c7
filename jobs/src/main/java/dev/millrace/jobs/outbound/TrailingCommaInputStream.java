package dev.millrace.jobs.outbound;

import java.io.IOException;
import java.io.InputStream;

/** Turns a comma before a document's closing bracket into a space. Data layers write one when they have no token to add. */
final class TrailingCommaInputStream extends InputStream {
    private static final int LOOKAHEAD_BYTES = 64;

    private final InputStream source;
    private final byte[] buffer = new byte[8_192];
    private int position;
    private int size;
    private boolean ended;

    TrailingCommaInputStream(InputStream source) {
        this.source = source;
    }

    @Override
    public int read() throws IOException {
        return ready() > 0 ? buffer[position++] & 0xFF : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        int ready = ready();
        int count = Math.min(length, ready);
        System.arraycopy(buffer, position, into, offset, count);
        position += count;
        return ready == 0 ? -1 : count;
    }

    private int ready() throws IOException {
        if (!ended && size - position <= LOOKAHEAD_BYTES) {
            System.arraycopy(buffer, position, buffer, 0, size - position);
            size -= position;
            position = 0;
            size += source.readNBytes(buffer, size, buffer.length - size);
            ended = size < buffer.length;
            int bracket = ended ? lastNonSpaceBefore(size) : -1;
            int comma = bracket > 0 && buffer[bracket] == ']' ? lastNonSpaceBefore(bracket) : -1;
            if (comma >= 0 && buffer[comma] == ',') {
                buffer[comma] = ' ';
            }
        }
        return size - position - (ended ? 0 : LOOKAHEAD_BYTES);
    }

    private int lastNonSpaceBefore(int end) {
        int at = end - 1;
        while (at >= 0 && Character.isWhitespace(buffer[at])) {
            at--;
        }
        return at;
    }

    @Override
    public void close() throws IOException {
        source.close();
    }
}
