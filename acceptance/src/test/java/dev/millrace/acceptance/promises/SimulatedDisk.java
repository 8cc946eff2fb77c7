package dev.millrace.acceptance.promises;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.abort;

import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResources;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * A hub's directory on a disk that keeps only what POSIX promises: each file's content as of its last sync, and each
 * directory's entries as of its own. A small C library in the hub's process records those, and so sees RocksDB's native
 * code as well as Java's. It ignores {@code msync}, so Kafka's index files always lose their content.
 */
final class SimulatedDisk {
    private final Path root;
    private final Path records = TestResources.directory();

    /** Takes effect at the hub's next start. Skips the test on a machine without a C compiler. */
    SimulatedDisk(TestHub hub) throws IOException {
        root = hub.data().toRealPath();
        hub.environment("LD_PRELOAD", compile().toString())
                .environment("SYNC_ROOT", root.toString())
                .environment("SYNC_RECORDS", records.toString());
    }

    private static Path compile() throws IOException {
        Path source = TestResources.directory().resolve("record-syncs.c");
        Path library = source.resolveSibling("record-syncs.so");
        try (InputStream resource = SimulatedDisk.class.getResourceAsStream("/power-loss/record-syncs.c")) {
            Files.copy(resource, source);
        }
        Process compiler;
        try {
            compiler = new ProcessBuilder(
                            "cc", "-shared", "-fPIC", "-pthread", "-o", library.toString(), source.toString())
                    .inheritIO()
                    .start();
        } catch (IOException missing) {
            return abort("simulating a power loss needs the C compiler cc");
        }
        assertThat(compiler.onExit().join().exitValue())
                .as("the compiler's exit code")
                .isZero();
        return library;
    }

    /** Restores only what was synced. The hub must have been killed. */
    void discardUnsynced() throws IOException {
        try (Stream<Path> children = Files.list(root)) {
            children.toList().forEach(TestResources::delete);
        }
        restoreEntries(
                root, records.resolve(Files.getAttribute(root, "unix:ino").toString()));
        TestResources.delete(records);
        Files.createDirectory(records);
    }

    private void restoreEntries(Path directory, Path listing) throws IOException {
        if (!Files.exists(listing)) {
            return;
        }
        for (String line : Files.readAllLines(listing)) {
            String[] entry = line.split(" ", 3);
            Path record = records.resolve(entry[0]);
            Path child = directory.resolve(entry[2]);
            if (entry[1].equals("d")) {
                restoreEntries(Files.createDirectory(child), record);
            } else if (Files.exists(record)) {
                Files.copy(record, child);
            } else {
                Files.createFile(child);
            }
        }
    }
}
