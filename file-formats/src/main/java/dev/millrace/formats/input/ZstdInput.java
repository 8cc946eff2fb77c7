package dev.millrace.formats.input;

import com.github.luben.zstd.ZstdDecompressCtx;
import com.github.luben.zstd.ZstdException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.ReadableByteChannel;

/** Unpacks all frames of zstd data. The library's own stream takes a cut in a later frame for the end. */
final class ZstdInput extends InputStream {
    private static final int BUFFER_BYTES = 1 << 16;

    private final ReadableByteChannel source;
    private final ZstdDecompressCtx context = new ZstdDecompressCtx();
    private final ByteBuffer packed = ByteBuffer.allocateDirect(BUFFER_BYTES).limit(0);
    private final ByteBuffer ready = ByteBuffer.allocateDirect(BUFFER_BYTES).limit(0);
    private boolean atFrameEnd;

    ZstdInput(InputStream in) {
        source = Channels.newChannel(in);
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
        while (!ready.hasRemaining()) {
            boolean mayHoldMore = !atFrameEnd && ready.limit() == BUFFER_BYTES;
            if (!packed.hasRemaining() && !mayHoldMore) {
                int count = source.read(packed.clear());
                packed.flip();
                if (count < 0 && atFrameEnd) {
                    return false;
                } else if (count < 0) {
                    throw new EOFException("a frame has no end");
                }
            }
            try {
                atFrameEnd = context.decompressDirectByteBufferStream(ready.clear(), packed);
            } catch (ZstdException e) {
                throw new IOException(e);
            }
            ready.flip();
        }
        return true;
    }

    @Override
    public void close() throws IOException {
        context.close();
        source.close();
    }
}
