package dev.millrace.jobs.scheduler;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.cluster.Moved;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The jobs of one partition, for as long as this node holds it. */
final class Shift implements JobHost {
    private static final Logger LOG = LoggerFactory.getLogger(Shift.class);

    private record Name(long store, String job) {}

    private final Platform platform;
    private final Catalogue catalogue;
    private final int partition;
    private final Function<Store, Operator> newOperator;
    private final Map<Name, Operator> operators = new ConcurrentHashMap<>();
    private long revision = -1;
    private volatile boolean closed;

    Shift(Platform platform, int partition, Function<Store, Operator> newOperator) {
        this.platform = platform;
        this.catalogue = platform.catalogue();
        this.partition = partition;
        this.newOperator = newOperator;
    }

    void tick(Instant now) {
        follow();
        operators.values().forEach(operator -> operator.tick(now));
    }

    /** Brings the operators in line with the catalogue. */
    private synchronized void follow() {
        if (closed || revision == catalogue.revision()) {
            return;
        }
        revision = catalogue.revision();
        Set<Name> gone = new HashSet<>(operators.keySet());
        for (Store store : catalogue.stores().all()) {
            catalogue.list(Job.kind(store)).forEach((id, entry) -> {
                if (JobHost.partition(platform, store.id(), id) == partition) {
                    Name name = new Name(store.id(), id);
                    gone.remove(name);
                    define(operators.computeIfAbsent(name, unused -> newOperator.apply(store)), id, entry);
                }
            });
        }
        gone.forEach(name -> requireNonNull(operators.remove(name)).define(null));
    }

    private static void define(Operator operator, String id, Json.Obj entry) {
        try {
            if (!operator.follows(entry)) {
                operator.define(Job.fromEntry(entry));
            }
        } catch (Problem problem) {
            LOG.warn("This node cannot run the job {}: {}", Problem.quote(id), problem.getMessage());
        }
    }

    private void catchUp() {
        catalogue.sync();
        follow();
        if (closed) {
            throw new Moved();
        }
    }

    private Operator operator(long store, String job) {
        catchUp();
        Operator operator = operators.get(new Name(store, job));
        if (operator == null) {
            throw Problem.notFound("there is no job " + Problem.quote(job));
        }
        return operator;
    }

    @Override
    public void run(long store, String job, boolean full) {
        Operator operator = operator(store, job);
        operator.awaitStopped();
        operator.runNow(full);
    }

    @Override
    public void settle(long store, String job) {
        operator(store, job).awaitStopped();
    }

    @Override
    public void kill(long store, String job) {
        operator(store, job).kill();
    }

    @Override
    public void reset(long store, String job, String token) {
        operator(store, job).reset(token);
    }

    @Override
    public List<Running> running(long store) {
        return of(store).flatMap(Operator::running).toList();
    }

    @Override
    public List<Firing> firings(long store) {
        return of(store).flatMap(operator -> operator.firings().stream()).toList();
    }

    private Stream<Operator> of(long store) {
        catchUp();
        return operators.values().stream().filter(operator -> operator.store().id() == store);
    }

    synchronized void close() {
        closed = true;
        operators.values().forEach(operator -> operator.define(null));
    }
}
