package dev.millrace.jobs.transfer;

import java.io.IOException;
import java.io.InputStream;

/** Blanks a comma before the bracket that ends a document, as data layers write one where they have no token to add. */
final class LastCommaFilter extends InputStream {
    private static final int HELD_BACK = 64;

    private final InputStream source;
    private final byte[] buffer = new byte[8_192];
    private int position;
    private int size;
    private boolean ended;

    LastCommaFilter(InputStream source) {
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
        if (!ended && size - position <= HELD_BACK) {
            System.arraycopy(buffer, position, buffer, 0, size - position);
            size -= position;
            position = 0;
            size += source.readNBytes(buffer, size, buffer.length - size);
            ended = size < buffer.length;
            int bracket = ended ? signBefore(size) : -1;
            int comma = bracket > 0 && buffer[bracket] == ']' ? signBefore(bracket) : -1;
            if (comma >= 0 && buffer[comma] == ',') {
                buffer[comma] = ' ';
            }
        }
        return size - position - (ended ? 0 : HELD_BACK);
    }

    private int signBefore(int end) {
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
