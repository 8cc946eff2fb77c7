package dev.millrace.admin.backup;

import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.query.read.Reads;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One restore: its upload, the check of the whole archive, and then its loading. */
final class Restore {
    private static final Logger LOG = LoggerFactory.getLogger(Restore.class);
    private static final String UPLOADING = "uploading";

    private final Platform platform;
    private final Writes writes;
    private final Reads reads;
    private final Spool archive;
    private final AtomicLong versions = new AtomicLong();
    private final AtomicLong loaded = new AtomicLong();
    private volatile Contents contents = new Contents(List.of(), Map.of());
    private volatile String message = "";
    private volatile String status = UPLOADING;

    Restore(Platform platform, Writes writes, Reads reads) {
        this.platform = platform;
        this.writes = writes;
        this.reads = reads;
        this.archive = platform.spools().create();
    }

    boolean running() {
        return status.matches("checking|loading");
    }

    RestoreHost.Progress progress() {
        return new RestoreHost.Progress(
                status,
                archive.length(),
                contents.stores().size(),
                contents.datasets(),
                contents.jobs(),
                versions.get(),
                loaded.get(),
                message);
    }

    /** The last part may come again, as its answer may have been lost. */
    synchronized void append(long offset, Spool part) {
        if (!status.equals(UPLOADING)) {
            throw Problem.conflict("the restore has been started, and takes no more parts");
        } else if (offset == archive.length()) {
            try (InputStream in = part.open()) {
                for (byte[] block = in.readNBytes(1 << 16); block.length > 0; block = in.readNBytes(1 << 16)) {
                    archive.append(block);
                }
            } catch (IOException e) {
                throw new UncheckedIOException(e);
            }
        } else if (offset < 0 || offset + part.length() != archive.length()) {
            throw Problem.conflict("the next part starts at the offset " + archive.length() + ", not " + offset);
        }
    }

    synchronized void start(boolean replace) {
        if (status.equals(UPLOADING)) {
            status = "checking";
            Threads.start("restore", () -> run(replace));
        }
    }

    /** Frees an upload that will not be started. */
    synchronized void giveUp() {
        if (status.equals(UPLOADING)) {
            archive.close();
        }
    }

    private void run(boolean replace) {
        try (archive) {
            Limits limits = platform.settings().limits();
            contents = new ArchiveReader(limits).read(archive, version -> versions.incrementAndGet());
            status = "loading";
            Staging.clear(platform);
            try (Staging staging = new Staging(platform, writes, reads, contents, replace)) {
                staging.create();
                new ArchiveReader(limits).read(archive, version -> {
                    staging.load(version);
                    loaded.incrementAndGet();
                });
                staging.publish();
            }
            LOG.info("Restored {} versions in {} datasets", versions.get(), contents.datasets());
            status = "completed";
        } catch (Problem problem) {
            fail(problem.getMessage() + (problem.details().containsKey("outcome") ? "" : "; nothing was restored"));
        } catch (RuntimeException | OutOfMemoryError | StackOverflowError e) {
            LOG.error("A restore failed unexpectedly", e);
            fail("the hub failed; see its log");
        }
    }

    private void fail(String cause) {
        LOG.warn("A restore failed: {}", cause);
        try {
            Staging.clear(platform);
        } catch (Problem problem) {
            LOG.warn("What the restore had loaded is left for the next to delete: {}", problem.getMessage());
        } finally {
            message = cause;
            status = "failed";
        }
    }
}
