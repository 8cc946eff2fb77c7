package dev.millrace.admin.backup;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.runtime.RequestTrace;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One restore: the upload, the validation of the whole archive, and then the loading. */
final class RestoreTask {
    private static final Logger LOG = LoggerFactory.getLogger(RestoreTask.class);
    private static final int COPY_BUFFER_BYTES = 1 << 16;

    /** The API shows these names in lower case. */
    private enum RestoreStatus {
        UPLOADING,
        CHECKING,
        LOADING,
        COMPLETED,
        FAILED
    }

    private final String id;
    private final Spool archive;
    private final Supplier<ArchiveReader> readers;
    private final StagingArea staging;
    private final AtomicLong versions = new AtomicLong();
    private final AtomicLong loaded = new AtomicLong();
    private volatile ArchiveManifest manifest = ArchiveManifest.empty();
    private volatile @Nullable String failure;
    private volatile RestoreStatus status = RestoreStatus.UPLOADING;

    RestoreTask(String id, Spool archive, Supplier<ArchiveReader> readers, StagingArea staging) {
        this.id = id;
        this.archive = archive;
        this.readers = readers;
        this.staging = staging;
    }

    String id() {
        return id;
    }

    boolean running() {
        RestoreStatus current = status;
        return current == RestoreStatus.CHECKING || current == RestoreStatus.LOADING;
    }

    RestoreHost.RestoreProgress progress() {
        return new RestoreHost.RestoreProgress(
                status.name().toLowerCase(Locale.ROOT),
                archive.length(),
                manifest.stores().size(),
                manifest.datasetCount(),
                manifest.jobCount(),
                versions.get(),
                loaded.get(),
                requireNonNullElse(failure, ""));
    }

    /** A retry of the last part is accepted and ignored, as its response may have been lost. */
    synchronized void append(long offset, Spool part) {
        if (status != RestoreStatus.UPLOADING) {
            throw Problem.conflict("the restore has been started, and takes no more parts");
        } else if (offset == archive.length()) {
            try (InputStream in = part.open()) {
                for (byte[] block = in.readNBytes(COPY_BUFFER_BYTES);
                        block.length > 0;
                        block = in.readNBytes(COPY_BUFFER_BYTES)) {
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
        if (status == RestoreStatus.UPLOADING) {
            status = RestoreStatus.CHECKING;
            Threads.start("restore", RequestTrace.current().wrap(() -> MemoryBudget.runOwnWork(() -> run(replace))));
        }
    }

    /** Frees an upload that will not be started. */
    synchronized void discardUpload() {
        if (status == RestoreStatus.UPLOADING) {
            archive.close();
        }
    }

    private void run(boolean replace) {
        try (archive) {
            manifest = readers.get().read(archive, version -> versions.incrementAndGet());
            status = RestoreStatus.LOADING;
            staging.clear();
            try (StagingArea.StagedRestore staged = staging.stage(manifest, replace)) {
                readers.get().read(archive, version -> {
                    staged.load(version);
                    loaded.incrementAndGet();
                });
                staged.publish();
            }
            LOG.info("Restored {} versions in {} datasets", versions.get(), manifest.datasetCount());
            status = RestoreStatus.COMPLETED;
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
            staging.clear();
        } catch (Problem problem) {
            LOG.warn("What the restore had loaded is left for the next to delete: {}", problem.getMessage());
        } finally {
            failure = cause;
            status = RestoreStatus.FAILED;
        }
    }
}
