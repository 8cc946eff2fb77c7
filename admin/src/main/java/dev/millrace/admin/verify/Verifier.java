package dev.millrace.admin.verify;

import dev.millrace.admin.verify.VerificationPass.Result;
import dev.millrace.admin.verify.VerifyMeters.Outcome;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Problems;
import dev.millrace.web.http.Reply;
import dev.millrace.web.routing.Handlers;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.kafka.common.KafkaException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** {@code POST /verify}. A node runs one verification at a time, on a thread of its own, for as long as its client listens. */
public final class Verifier implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Verifier.class);
    /** The first, one to check its repair, and one to check the repair of what the first had to skip. */
    private static final int MAX_PASSES = 3;

    private final Platform platform;
    private final Writes writes;
    private final VerifyMeters meters;
    private final Path scratchDirectory;
    private final AtomicReference<ReportStream> running = new AtomicReference<>();

    /** Removes what a crash has left of an earlier verification. */
    public Verifier(Platform platform, Writes writes) {
        this.platform = platform;
        this.writes = writes;
        this.meters = new VerifyMeters(platform.meters(), platform.catalogue());
        this.scratchDirectory = platform.settings().data().resolve("verify");
        ScratchStore.remove(scratchDirectory);
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .POST("/verify", handlers.blocking(this::start))
                .build();
    }

    private Reply start(Call call) {
        call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
        boolean repair = call.flag("repair");
        Stores all = platform.catalogue().stores();
        List<String> named = call.parameters("store");
        List<Store> stores = named.isEmpty()
                ? all.all()
                : named.stream().distinct().map(all::get).toList();
        call.audit("stores", stores.stream().map(Store::name).toList());
        call.audit("repair", repair);
        ReportStream report = new ReportStream();
        if (!running.compareAndSet(null, report)) {
            throw new Problem(Problem.Kind.OVERLOADED, "a verification is running on this node; wait for its end");
        }
        Threads.start("verify", () -> run(stores, repair, report));
        return Reply.stream("application/x-ndjson", report).header("Cache-Control", "no-store");
    }

    private void run(List<Store> stores, boolean repair, ReportStream report) {
        Json last = error(500, "the hub failed in a way that it did not foresee; its log has the cause");
        try {
            last = verify(stores, repair, report);
        } catch (CancellationException e) {
            last = error(503, "the verification was cancelled, as its node is stopping or its client stopped reading");
        } catch (Problem problem) {
            LOG.warn("A verification failed: {}", problem.getMessage());
            meters.ended(Outcome.FAILED);
            last = error(Problems.status(problem.kind()), problem.getMessage());
        } catch (KafkaException | UncheckedIOException e) {
            LOG.warn("A verification failed: {}", e.toString());
            meters.ended(Outcome.FAILED);
            last = error(503, "Kafka or this node's disk failed; the hub's log has the cause");
        } catch (RuntimeException | OutOfMemoryError e) {
            LOG.error("A verification failed", e);
            meters.ended(Outcome.FAILED);
        } finally {
            // In this order, so that a client that has read the last line can start the next verification.
            running.set(null);
            report.end(last);
        }
    }

    private Json verify(List<Store> stores, boolean repair, ReportStream report) {
        long started = System.nanoTime();
        Result first = pass(1, stores, repair, report);
        Result last = first;
        for (int number = 2; repair && last.totalDifferences() > 0 && number <= MAX_PASSES; number++) {
            last = pass(number, stores, number < MAX_PASSES, report);
        }
        long found = first.totalDifferences();
        long remaining = last.totalDifferences();
        meters.ended(remaining > 0 ? Outcome.DIFFERENT : found > 0 ? Outcome.REPAIRED : Outcome.CONSISTENT);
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

    private Result pass(int number, List<Store> stores, boolean repair, ReportStream report) {
        try (ScratchStore scratch = new ScratchStore(scratchDirectory);
                TopicScanner scanner = new TopicScanner(platform.kafka())) {
            VerificationPass pass = new VerificationPass(number, platform, writes, scanner, scratch, report);
            Result result = pass.verify(stores);
            meters.found(result);
            if (repair && result.totalDifferences() > 0) {
                pass.repair(meters::repaired);
            }
            return result;
        }
    }

    private static Json error(int status, String message) {
        return Json.object("type", "error", "status", status, "message", message);
    }

    @Override
    public void close() {
        ReportStream report = running.get();
        if (report != null) {
            report.close();
        }
    }
}
