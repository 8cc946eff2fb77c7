package dev.millrace.jobs.scheduler;

import static java.util.Objects.requireNonNull;

import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.jobs.definition.JobRepository;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The jobs of one partition, for as long as this node owns it. */
final class PartitionJobs implements JobHost {
    private static final Logger LOG = LoggerFactory.getLogger(PartitionJobs.class);

    private record JobKey(long store, String job) {}

    private final int partition;
    private final JobPartitions partitions;
    private final Catalogue catalogue;
    private final JobDefinitionParser parser;
    private final JobControllerFactory controllerFactory;
    private final Map<JobKey, JobController> controllers = new ConcurrentHashMap<>();
    private long revision = -1;
    private volatile boolean closed;

    PartitionJobs(
            int partition,
            JobPartitions partitions,
            Catalogue catalogue,
            JobDefinitionParser parser,
            JobControllerFactory controllerFactory) {
        this.partition = partition;
        this.partitions = partitions;
        this.catalogue = catalogue;
        this.parser = parser;
        this.controllerFactory = controllerFactory;
    }

    void tick() {
        reconcile();
        controllers.values().forEach(JobController::tick);
    }

    /** Brings the controllers in line with the catalogue. */
    private synchronized void reconcile() {
        if (closed || revision == catalogue.revision()) {
            return;
        }
        revision = catalogue.revision();
        Set<JobKey> removed = new HashSet<>(controllers.keySet());
        for (Store store : catalogue.stores().all()) {
            catalogue.list(JobRepository.catalogueKind(store)).forEach((id, entry) -> {
                if (partitions.partitionOf(store.id(), id) == partition) {
                    JobKey key = new JobKey(store.id(), id);
                    removed.remove(key);
                    update(controllers.computeIfAbsent(key, unused -> controllerFactory.create(store)), id, entry);
                }
            });
        }
        removed.forEach(key -> requireNonNull(controllers.remove(key)).setDefinition(null));
    }

    private void update(JobController controller, String id, Json.Obj entry) {
        try {
            if (!controller.isUpToDate(entry)) {
                controller.setDefinition(parser.parseEntry(entry));
            }
        } catch (Problem problem) {
            LOG.warn("This node cannot run the job {}: {}", Problem.quote(id), problem.getMessage());
        }
    }

    private void catchUp() {
        catalogue.sync();
        reconcile();
        if (closed) {
            throw new PartitionMovedException();
        }
    }

    private JobController controller(long store, String job) {
        catchUp();
        JobController controller = controllers.get(new JobKey(store, job));
        if (controller == null) {
            throw Problem.notFound("there is no job " + Problem.quote(job));
        }
        return controller;
    }

    private Stream<JobController> controllers(long store) {
        catchUp();
        return controllers.values().stream()
                .filter(controller -> controller.store().id() == store);
    }

    @Override
    public void run(long store, String job, boolean fullSync) {
        JobController controller = controller(store, job);
        controller.awaitStopped();
        controller.runNow(fullSync);
    }

    @Override
    public void awaitStopped(long store, String job) {
        controller(store, job).awaitStopped();
    }

    @Override
    public void kill(long store, String job) {
        controller(store, job).kill();
    }

    @Override
    public void reset(long store, String job, String token) {
        controller(store, job).reset(token.equals(FROM_BEGINNING) ? null : token);
    }

    @Override
    public List<RunStatus> runStatuses(long store) {
        return controllers(store)
                .flatMap(controller -> controller.runStatus().stream())
                .toList();
    }

    @Override
    public List<TriggerStatus> triggerStatuses(long store) {
        return controllers(store)
                .flatMap(controller -> controller.triggerStatuses().stream())
                .toList();
    }

    synchronized void close() {
        closed = true;
        controllers.values().forEach(controller -> controller.setDefinition(null));
    }
}
