package dev.millrace.schemas.json;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.zip.ZipException;

/**
 * Converts input to validated UTF-8. The input may be gzipped, may have a byte-order mark, and may be UTF-8, UTF-16 or
 * UTF-32. Bytes that do not decode are refused with their position, never replaced.
 */
public final class TextInput extends InputStream {
    private static final int BUFFER_BYTES = 8192;

    private final InputStream source;
    private final Limits limits;
    private final CharsetDecoder decoder;
    private final boolean transcode;
    private final ByteBuffer undecoded;
    private final CharBuffer chars;
    private ByteBuffer ready = ByteBuffer.allocate(0);
    private long position;
    private long line = 1;
    private long lineStart;
    private long charsRead;
    private boolean ended;

    private TextInput(InputStream source, Charset charset, int markLength, int buffer, Limits limits) {
        this.undecoded = ByteBuffer.allocate(buffer);
        this.chars = CharBuffer.allocate(buffer);
        this.source = source;
        this.limits = limits;
        this.decoder = charset.newDecoder();
        this.transcode = !charset.equals(UTF_8);
        this.position = markLength;
        undecoded.flip();
    }

    /**
     * The text of {@code in}, as UTF-8 with no byte-order mark. Reading it throws a {@link Problem} at invalid input.
     */
    public static InputStream utf8(InputStream in, Limits limits) {
        try {
            int buffer = in instanceof ByteArrayInputStream whole
                    ? Math.min(BUFFER_BYTES, whole.available() + 8)
                    : BUFFER_BYTES;
            PushbackInputStream source = new PushbackInputStream(in, 4);
            if (head(source) >>> 16 == 0x1F8B) {
                buffer = BUFFER_BYTES;
                source = new PushbackInputStream(new WholeGzipInputStream(source), 4);
            }
            int head = head(source);
            Charset charset = charset(head);
            int markLength = head == 0xFFFE0000 || head == 0x0000FEFF
                    ? 4
                    : head >>> 8 == 0xEFBBBF ? 3 : head >>> 16 == 0xFFFE || head >>> 16 == 0xFEFF ? 2 : 0;
            source.skipNBytes(markLength);
            return new TextInput(source, charset, markLength, buffer, limits);
        } catch (ZipException | EOFException e) {
            throw damaged();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Peeks at the first four bytes, padded with spaces. */
    private static int head(PushbackInputStream in) throws IOException {
        byte[] head = {' ', ' ', ' ', ' '};
        in.unread(head, 0, in.readNBytes(head, 0, 4));
        return ByteBuffer.wrap(head).getInt();
    }

    /** Without a byte-order mark, the zero bytes of an ASCII first character identify the encoding. */
    private static Charset charset(int head) {
        if (head == 0xFFFE0000 || (head & 0x00FFFFFF) == 0) {
            return Charset.forName("UTF-32LE");
        } else if (head >>> 16 == 0) {
            return Charset.forName("UTF-32BE");
        } else if (head >>> 16 == 0xFFFE || (head & 0x00FF0000) == 0) {
            return StandardCharsets.UTF_16LE;
        } else if (head >>> 16 == 0xFEFF || head >>> 24 == 0) {
            return StandardCharsets.UTF_16BE;
        }
        return UTF_8;
    }

    private static Problem damaged() {
        return Problem.invalid("the gzip data is damaged or cut short");
    }

    @Override
    public int read() throws IOException {
        return fill() ? ready.get() & 0xFF : -1;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        if (!fill()) {
            return -1;
        }
        int count = Math.min(length, ready.remaining());
        ready.get(into, offset, count);
        return count;
    }

    private boolean fill() throws IOException {
        while (!ready.hasRemaining() && !ended) {
            undecoded.compact();
            int count = readSource();
            ended = count < 0;
            undecoded.position(undecoded.position() + Math.max(count, 0)).flip();
            CoderResult result = decoder.decode(undecoded, chars.clear(), ended);
            position += undecoded.position();
            countLines();
            if (result.isError()) {
                throw Problem.invalid("invalid " + decoder.charset() + " at byte " + (position + 1) + " (line " + line
                        + ", column " + (charsRead - lineStart + 1) + "); save the text as UTF-8");
            }
            if (position > limits.requestBytes()) {
                throw limits.requestTooLarge();
            }
            ready = transcode ? UTF_8.encode(chars.flip()) : undecoded.slice(0, undecoded.position());
        }
        return ready.hasRemaining();
    }

    private int readSource() throws IOException {
        try {
            return source.read(undecoded.array(), undecoded.position(), undecoded.remaining());
        } catch (ZipException | EOFException e) {
            throw damaged();
        }
    }

    private void countLines() {
        char[] text = chars.array();
        int length = chars.position();
        for (int i = 0; i < length; i++) {
            if (text[i] == '\n') {
                line++;
                lineStart = charsRead + i + 1;
            }
        }
        charsRead += length;
    }

    @Override
    public void close() throws IOException {
        source.close();
    }
}
