package dev.millrace.schemas.json;

import java.io.InputStream;

/**
 * Feeds an in-memory document to Jackson, and lets a {@link JsonInput.Shortcut} consume parts of it instead.
 *
 * <p>Each read ends at a closing brace, so when the parser has finished an object it has not buffered what follows. The
 * bytes that a shortcut then consumes reach the parser as spaces, with their line breaks kept, so that a later error is
 * still reported at the right line and column. Neither the document nor the parser's state is modified.
 */
final class SkippableJsonStream extends InputStream {
    private final byte[] document;
    private final int length;
    private int position;
    private int skippedUntil;

    SkippableJsonStream(byte[] document, int length) {
        this.document = document;
        this.length = length;
    }

    /** Offers the rest of the document to the shortcut, unless the parser has buffered past {@code parserOffset}. */
    void offer(JsonInput.Shortcut shortcut, long parserOffset) {
        if (parserOffset == position && position >= skippedUntil) {
            skippedUntil = shortcut.read(document, position);
        }
    }

    @Override
    public int read() {
        byte[] one = new byte[1];
        return read(one, 0, 1) < 0 ? -1 : one[0] & 0xFF;
    }

    @Override
    public int read(byte[] into, int offset, int max) {
        if (max == 0) {
            return 0;
        } else if (position == length) {
            return -1;
        }
        int count = position < skippedUntil ? readBlanks(into, offset, max) : readThroughBrace(into, offset, max);
        position += count;
        return count;
    }

    private int readBlanks(byte[] into, int offset, int max) {
        int count = Math.min(max, skippedUntil - position);
        for (int i = 0; i < count; i++) {
            byte next = document[position + i];
            into[offset + i] = next == '\n' || next == '\r' ? next : (byte) ' ';
        }
        return count;
    }

    private int readThroughBrace(byte[] into, int offset, int max) {
        int last = position + Math.min(max, length - position) - 1;
        int end = position;
        while (end < last && document[end] != '}') {
            end++;
        }
        int count = end + 1 - position;
        System.arraycopy(document, position, into, offset, count);
        return count;
    }
}
