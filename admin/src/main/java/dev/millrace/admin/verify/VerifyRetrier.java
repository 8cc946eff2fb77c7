package dev.millrace.admin.verify;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.function.Supplier;

/** Lets a verification survive a failover, or the deletion of a dataset. */
final class VerifyRetrier {
    private static final Duration RETRY_TIMEOUT = Duration.ofMinutes(1);
    private static final Duration RETRY_INTERVAL = Duration.ofMillis(250);

    private final Catalogue catalogue;
    private final VerifyReportStream report;

    VerifyRetrier(Catalogue catalogue, VerifyReportStream report) {
        this.catalogue = catalogue;
        this.report = report;
    }

    /** Retries a call that fails with 503, until a timeout. */
    <T> T withRetries(Supplier<T> call) {
        Deadline deadline = Deadline.after(RETRY_TIMEOUT);
        while (true) {
            report.advance(0);
            MemoryScope page = new MemoryScope();
            try {
                return page.replace(call);
            } catch (Problem problem) {
                if (problem.kind() != Problem.Kind.UNAVAILABLE || deadline.isExpired()) {
                    throw problem;
                }
                Threads.sleep(RETRY_INTERVAL);
            } finally {
                page.release();
                MemoryLease.endStep();
            }
        }
    }

    /** Does the work if the dataset exists. A failure is ignored if the dataset turns out to be deleted. */
    void unlessDeleted(Dataset dataset, Runnable work) {
        try {
            check(dataset);
            work.run();
        } catch (RuntimeException failure) {
            syncCatalogue();
            if (exists(dataset)) {
                throw failure;
            }
        }
    }

    /** Throws if the verification is cancelled, or the dataset is known to be deleted. */
    void check(Dataset dataset) {
        report.advance(0);
        catalogue.stores().current(dataset);
    }

    boolean exists(Dataset dataset) {
        return catalogue.stores().dataset(dataset.id()) != null;
    }

    void syncCatalogue() {
        withRetries(() -> {
            catalogue.sync();
            return true;
        });
    }
}
