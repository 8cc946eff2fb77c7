package dev.millrace.app.serve;

import dev.millrace.platform.cache.DurableDirectories;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.UUID;

/** A node's directory, locked against a second process. The system frees the lock when the process ends, however it does. */
final class DataDirectory implements AutoCloseable {
    private final FileChannel lock;
    private final String nodeId;

    DataDirectory(Path directory) {
        try {
            lock = FileChannel.open(
                    DurableDirectories.create(directory).resolve("lock"),
                    StandardOpenOption.CREATE,
                    StandardOpenOption.WRITE);
            if (lock.tryLock() == null) {
                lock.close();
                throw Problem.invalid("the data directory " + directory
                        + " is in use by another Millrace; stop that one, or choose another with --data");
            }
            Path file = directory.resolve("node-id");
            if (!Files.exists(file) || Files.size(file) == 0) {
                Files.writeString(file, UUID.randomUUID().toString());
            }
            nodeId = Files.readString(file).strip();
        } catch (IOException e) {
            throw Problem.invalid("the data directory " + directory + " cannot be written ("
                    + e.getClass().getSimpleName() + "); choose another with --data");
        }
    }

    /** The same after a restart, which lets the node take back its partitions without a wait. */
    String nodeId() {
        return nodeId;
    }

    @Override
    public void close() throws IOException {
        lock.close();
    }
}
