package dev.millrace.files;

import dev.millrace.formats.input.MemoryMeter;
import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.problem.Limits;
import java.nio.file.Path;
import org.springframework.util.FileSystemUtils;

/** Gives each import or export a scratch directory on this node's disk, and charges its memory to the request's lease. */
final class FileWorkspace {
    /** For buffers and a table's first rows. With two indexes it is still a small lease, which waits behind no large one. */
    private static final long BASE_BYTES = 3 << 20;

    private static final long INDEX_MEMORY_BYTES = 2 << 20;

    private static final MemoryMeter LEASE = new MemoryMeter() {
        @Override
        public void hold(long bytes) {
            MemoryLease.hold(bytes);
        }

        @Override
        public void use(long bytes) {
            MemoryLease.use(bytes);
        }

        @Override
        public void record(long bytes, long values) {
            MemoryLease.useForEntity(Footprint.ofJson(bytes, values));
        }
    };

    private final Path directory;
    private final Limits limits;

    /** Files that an earlier process left in the directory are removed. */
    FileWorkspace(Path directory, Limits limits) {
        this.directory = directory;
        this.limits = limits;
        FileSystemUtils.deleteRecursively(directory.toFile());
    }

    ScratchDirectory open() {
        MemoryLease.hold(BASE_BYTES);
        return new ScratchDirectory(directory, INDEX_MEMORY_BYTES, limits.requestBytes(), LEASE);
    }
}
