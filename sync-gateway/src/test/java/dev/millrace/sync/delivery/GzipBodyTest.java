package dev.millrace.sync.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.Test;

class GzipBodyTest {

    @Test
    void independentlyCompressedPiecesFormOneGzipStream() throws IOException {
        List<String> pieces = List.of("first", "", "second ".repeat(1_000));
        Iterator<String> next = pieces.iterator();
        GzipBody body = new GzipBody(() -> CompletableFuture.completedFuture(
                next.hasNext() ? Optional.of(next.next().getBytes(UTF_8)) : Optional.empty()));
        ByteArrayOutputStream sent = new ByteArrayOutputStream();
        for (var piece = body.next().join();
                piece.isPresent();
                piece = body.next().join()) {
            sent.writeBytes(piece.get());
        }
        assertThat(gunzip(sent.toByteArray())).asString(UTF_8).isEqualTo(String.join("", pieces));
    }

    @Test
    void incompressibleBytesLargerThanTheBufferAreKept() throws IOException {
        byte[] bytes = new byte[100_000];
        new Random(1).nextBytes(bytes);
        assertThat(gunzip(GzipBody.of(bytes))).isEqualTo(bytes);
    }

    private static byte[] gunzip(byte[] bytes) throws IOException {
        try (InputStream in = new GZIPInputStream(new ByteArrayInputStream(bytes))) {
            return in.readAllBytes();
        }
    }
}
