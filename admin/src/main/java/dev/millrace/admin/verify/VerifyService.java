package dev.millrace.admin.verify;

import dev.millrace.admin.verify.VerificationPass.PassResult;
import dev.millrace.admin.verify.VerifyMetrics.VerifyOutcome;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.runtime.RequestTrace;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.views.ViewShards;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.ProblemDocuments;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs one verification at a time on this node, on a thread of its own, for as long as its client reads the report. */
public final class VerifyService implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(VerifyService.class);
    /** The first pass, one to check its repair, and one to check the repair of what the first had to skip. */
    private static final int MAX_PASSES = 3;

    private final Catalogue catalogue;
    private final WriteService writes;
    private final ViewShards shards;
    private final VerifyLog log;
    private final VerifyMetrics metrics;
    private final Path scratchDirectory;
    private final AtomicReference<VerifyReportStream> running = new AtomicReference<>();

    /** Removes the scratch files that a crash may have left. */
    public VerifyService(
            Catalogue catalogue,
            WriteService writes,
            ViewShards shards,
            VerifyLog log,
            VerifyMetrics metrics,
            Path scratchDirectory) {
        this.catalogue = catalogue;
        this.writes = writes;
        this.shards = shards;
        this.log = log;
        this.metrics = metrics;
        this.scratchDirectory = scratchDirectory;
        ScratchStore.remove(scratchDirectory);
    }

    /** The stores of those names, or all for no names. */
    List<Store> selectStores(List<String> names) {
        CatalogueSnapshot all = catalogue.stores();
        return names.isEmpty()
                ? all.all()
                : names.stream().distinct().map(all::get).toList();
    }

    VerifyReportStream start(List<Store> stores, boolean repair) {
        VerifyReportStream report = new VerifyReportStream();
        if (!running.compareAndSet(null, report)) {
            throw new Problem(Problem.Kind.OVERLOADED, "a verification is running on this node; wait for its end");
        }
        Threads.start(
                "verify",
                RequestTrace.current().wrap(() -> MemoryBudget.runOwnWork(() -> run(stores, repair, report))));
        return report;
    }

    private void run(List<Store> stores, boolean repair, VerifyReportStream report) {
        Json last = error(500, "the hub failed in a way that it did not foresee; its log has the cause");
        try {
            last = verify(stores, repair, report);
        } catch (CancellationException e) {
            last = error(503, "the verification was cancelled, as its node is stopping or its client stopped reading");
        } catch (Problem problem) {
            LOG.warn("A verification failed: {}", problem.getMessage());
            metrics.recordOutcome(VerifyOutcome.FAILED);
            last = error(ProblemDocuments.status(problem.kind()), problem.getMessage());
        } catch (KafkaException | UncheckedIOException e) {
            LOG.warn("A verification failed: {}", e.toString());
            metrics.recordOutcome(VerifyOutcome.FAILED);
            last = error(503, "Kafka or this node's disk failed; the hub's log has the cause");
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("A verification failed", e);
            metrics.recordOutcome(VerifyOutcome.FAILED);
        } finally {
            // In this order, so that a client that has read the last line can start the next verification.
            running.set(null);
            report.end(last);
        }
    }

    private Json verify(List<Store> stores, boolean repair, VerifyReportStream report) {
        long started = System.nanoTime();
        PassResult first = pass(1, stores, repair, report);
        PassResult last = first;
        for (int number = 2; repair && last.totalDifferences() > 0 && number <= MAX_PASSES; number++) {
            last = pass(number, stores, number < MAX_PASSES, report);
        }
        long found = first.totalDifferences();
        long remaining = last.totalDifferences();
        metrics.recordOutcome(
                remaining > 0
                        ? VerifyOutcome.DIFFERENT
                        : found > 0 ? VerifyOutcome.REPAIRED : VerifyOutcome.CONSISTENT);
        if (found > 0) {
            LOG.warn("A verification found {} entities that differ from their topics; {} still do", found, remaining);
        }
        return Json.object(
                "type", "summary",
                "consistent", remaining == 0,
                "stores", stores.size(),
                "datasets", last.datasets(),
                "entities", last.entities(),
                "skipped", last.skipped(),
                "differences", found,
                "remaining", remaining,
                "foreign", last.foreign(),
                "millis", Duration.ofNanos(System.nanoTime() - started).toMillis());
    }

    private PassResult pass(int number, List<Store> stores, boolean repair, VerifyReportStream report) {
        report.beginPass(number);
        try (ScratchStore scratch = new ScratchStore(scratchDirectory);
                VerificationPass pass = new VerificationPass(catalogue, writes, shards, log, scratch, report)) {
            PassResult result = pass.verify(stores);
            metrics.recordPass(result);
            if (repair && result.totalDifferences() > 0) {
                pass.repair(metrics::recordRepairs);
            }
            return result;
        }
    }

    private static Json error(int status, String message) {
        return Json.object("type", "error", "status", status, "message", message);
    }

    @Override
    public void close() {
        VerifyReportStream report = running.get();
        if (report != null) {
            report.close();
        }
    }
}
