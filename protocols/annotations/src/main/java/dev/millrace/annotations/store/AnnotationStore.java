package dev.millrace.annotations.store;

import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.RequestContext;
import java.time.Clock;
import java.time.Duration;
import java.util.function.BiFunction;

/** Opens readers of annotations, and runs changes to them. */
public final class AnnotationStore {
    private static final Duration RETRY_TIMEOUT = Duration.ofSeconds(10);

    private final AnnotationDatasets datasets;
    private final ReadService reads;
    private final WriteService writes;
    private final Watermarks watermarks;
    private final Limits limits;
    private final Clock clock;

    public AnnotationStore(
            AnnotationDatasets datasets,
            ReadService reads,
            WriteService writes,
            Watermarks watermarks,
            Limits limits,
            Clock clock) {
        this.datasets = datasets;
        this.reads = reads;
        this.writes = writes;
        this.watermarks = watermarks;
        this.limits = limits;
        this.clock = clock;
    }

    /** This protocol needs no grant, but a grant that denies access to its dataset still applies. */
    public static void checkNotDenied(RequestContext call) {
        Action action = call.method().matches("GET|HEAD|OPTIONS") ? Action.READ : Action.WRITE;
        if (call.caller().denied(action, AnnotationIds.STORE, AnnotationIds.ANNOTATIONS)) {
            call.caller().require(action, AnnotationIds.STORE, AnnotationIds.ANNOTATIONS);
        }
    }

    /** Stores the caller as a user on their first request, so that they can be added to groups. */
    public void register(RequestContext call) {
        String id = AnnotationPrincipal.of(call.caller()).id();
        if (id == null) {
            return;
        }
        ReadScope users = datasets.scope(AnnotationIds.GROUPS, call.readBarrier());
        Part user = users == null ? null : reads.part(users, AnnotationIds.USER + id);
        try {
            if (user == null || user.encoded().deleted()) {
                // Not under the request's lease, which could no longer wait for memory once something is stored.
                MemoryBudget.runOwnWork(
                        () -> change(call, (reader, writer) -> new UserGroups(reader, writer).current()));
            }
        } catch (Problem problem) {
            if (problem.kind() != Problem.Kind.UNAVAILABLE) {
                throw problem;
            }
            // A read needs no writer. The next request tries again.
        }
    }

    public AnnotationReader read(RequestContext call) {
        return new AnnotationReader(datasets, reads, call.caller(), call.readBarrier());
    }

    /** A reader at a new barrier, which covers every write acknowledged so far. */
    private AnnotationReader readLatest(Caller caller) {
        return new AnnotationReader(datasets, reads, caller, watermarks.barrier());
    }

    /** Runs a change that reads, decides and commits. Retries it, until a timeout, if a concurrent write interferes. */
    public <T> T change(RequestContext call, BiFunction<AnnotationReader, AnnotationWriter, T> change) {
        Deadline deadline = Deadline.after(RETRY_TIMEOUT);
        MemoryScope attempt = new MemoryScope();
        for (AnnotationReader reader = read(call); ; reader = readLatest(call.caller())) {
            try (AnnotationWriter writer =
                    new AnnotationWriter(datasets, writes, reader, () -> readLatest(Caller.ANYONE), limits, clock)) {
                AnnotationReader current = reader;
                T result = attempt.replace(() -> change.apply(current, writer));
                writer.commit();
                return result;
            } catch (Problem problem) {
                boolean concurrentWrite = problem.kind() == Problem.Kind.CONFLICT
                        && !problem.details().isEmpty();
                if (!concurrentWrite) {
                    throw problem;
                } else if (deadline.isExpired()) {
                    throw Problem.conflict("other requests keep changing what this one depends on; nothing was stored");
                }
            }
        }
    }
}
