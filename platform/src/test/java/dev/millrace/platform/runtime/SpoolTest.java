package dev.millrace.platform.runtime;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SpoolTest {
    @TempDir
    Path directory;

    @Test
    void bytesBeyondTheMemoryLimitGoToAFileThatClosingDeletes() throws IOException {
        byte[] bytes = new byte[5 << 20];
        new Random(1).nextBytes(bytes);
        Spool spool = new SpoolFactory(directory, 64 << 20).create();
        spool.write(bytes, 0, 3 << 20);
        assertThat(spool.inMemory()).isTrue();
        spool.write(bytes, 3 << 20, (2 << 20) - 1);
        // This byte would fit in memory, but must come after those in the file.
        spool.write(bytes[bytes.length - 1]);
        assertThat(spool.inMemory()).isFalse();
        try (InputStream in = spool.open()) {
            assertThat(Arrays.mismatch(in.readAllBytes(), bytes)).isEqualTo(-1);
        }
        spool.close();
        assertThat(directory).isEmptyDirectory();
    }
}
