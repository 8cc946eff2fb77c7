package dev.millrace.sync.delivery;

import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.web.http.StreamedBody;
import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.zip.CRC32;
import java.util.zip.Deflater;

/**
 * A gzip-compressed body. Each piece is deflated independently, and such blocks can be concatenated. Between pieces a
 * connection therefore keeps only a checksum, rather than a compressor's 256 KiB.
 */
final class GzipBody implements StreamedBody {
    private static final byte[] HEADER = {0x1F, (byte) 0x8B, 8, 0, 0, 0, 0, 0, 0, (byte) 0xFF};
    private static final byte[] LAST_BLOCK = {3, 0};
    private static final int MAX_INLINE_BYTES = 32 << 10;
    private static final ThreadLocal<Deflater> DEFLATERS =
            ThreadLocal.withInitial(() -> new Deflater(Deflater.BEST_SPEED, true));

    private final StreamedBody plain;
    private final CRC32 checksum = new CRC32();
    private long length;
    private boolean begun;
    private boolean ended;

    GzipBody(StreamedBody plain) {
        this.plain = plain;
    }

    static byte[] of(byte[] bytes) {
        GzipBody gzip = new GzipBody(() -> CompletableFuture.completedFuture(Optional.empty()));
        return new JsonOutput().raw(gzip.compress(bytes)).raw(gzip.trailer()).toBytes();
    }

    @Override
    public CompletableFuture<Optional<byte[]>> next() {
        if (ended) {
            return CompletableFuture.completedFuture(Optional.empty());
        }
        return plain.next()
                .thenCompose(piece -> CompletableFuture.supplyAsync(
                        () -> Optional.of(piece.map(this::compress).orElseGet(this::trailer)),
                        piece.isPresent() && piece.get().length > MAX_INLINE_BYTES
                                ? StreamedBody.BLOCKING_EXECUTOR
                                : Runnable::run));
    }

    private byte[] compress(byte[] piece) {
        ByteArrayOutputStream out = new ByteArrayOutputStream(piece.length / 4 + 64);
        out.write(HEADER, 0, begun ? 0 : HEADER.length);
        begun = true;
        checksum.update(piece);
        length += piece.length;
        Deflater deflater = DEFLATERS.get();
        deflater.reset();
        deflater.setInput(piece);
        byte[] buffer = new byte[Math.min(piece.length + 64, 32 << 10)];
        int written;
        do {
            written = deflater.deflate(buffer, 0, buffer.length, Deflater.SYNC_FLUSH);
            out.write(buffer, 0, written);
        } while (written == buffer.length);
        return out.toByteArray();
    }

    private byte[] trailer() {
        ended = true;
        return ByteBuffer.allocate(LAST_BLOCK.length + 2 * Integer.BYTES)
                .order(ByteOrder.LITTLE_ENDIAN)
                .put(LAST_BLOCK)
                .putInt((int) checksum.getValue())
                .putInt((int) length)
                .array();
    }

    @Override
    public void close() {
        plain.close();
    }
}
