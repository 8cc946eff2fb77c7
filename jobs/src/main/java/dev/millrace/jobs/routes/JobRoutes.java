package dev.millrace.jobs.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.checkpoint.CheckpointStore;
import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.jobs.definition.JobDefinition;
import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.jobs.definition.JobRepository;
import dev.millrace.jobs.definition.JobTrigger;
import dev.millrace.jobs.scheduler.JobHost;
import dev.millrace.jobs.scheduler.JobPartitions;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobTopology;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.BlockingHandler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The routes of a store's jobs. Any node serves them, and calls the node that owns a job where it must. */
public final class JobRoutes {
    private final JobDefinitionParser parser;
    private final JobRepository jobs;
    private final JobWarnings warnings;
    private final CheckpointStore checkpoints;
    private final JobPartitions partitions;
    private final Placement<JobHost> hosts;

    public JobRoutes(
            JobDefinitionParser parser,
            JobRepository jobs,
            CheckpointStore checkpoints,
            JobPartitions partitions,
            Catalogue catalogue,
            JobTopology topology) {
        this.warnings = new JobWarnings(catalogue, topology);
        this.parser = parser;
        this.jobs = jobs;
        this.checkpoints = checkpoints;
        this.partitions = partitions;
        this.hosts = partitions.jobHosts();
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return UdaPaths.onEveryStore(RouterFunctions.route()
                .GET("/jobs", handlers.blocking(storeAdmin(this::list)))
                .POST("/jobs", handlers.blocking(storeAdmin(this::add)))
                .GET("/jobs/_/status", handlers.blocking(storeAdmin(this::allStatuses)))
                .GET("/jobs/_/history", handlers.blocking(storeAdmin(this::history)))
                .GET("/jobs/_/schedules", handlers.blocking(storeAdmin(this::schedules)))
                .GET("/jobs/{job}", handlers.blocking(storeAdmin(this::describe)))
                .DELETE("/jobs/{job}", handlers.blocking(operation(this::delete)))
                .GET("/job/{job}/status", handlers.blocking(storeAdmin(this::status)))
                .PUT("/job/{job}/run", handlers.blocking(operation(this::run)))
                .PUT("/job/{job}/pause", handlers.blocking(operation(this::pause)))
                .PUT("/job/{job}/resume", handlers.blocking(operation(this::resume)))
                .PUT("/job/{job}/kill", handlers.blocking(operation(this::kill)))
                .PUT("/job/{job}/reset", handlers.blocking(operation(this::reset)))
                .build());
    }

    /** A job may read and write any dataset of its store, so every route needs the grant on the whole store. */
    private static BlockingHandler storeAdmin(BiFunction<RequestContext, Store, Reply> handler) {
        return call -> {
            call.caller().require(Action.ADMIN, call.storeName(), Caller.ALL);
            return handler.apply(call, call.store());
        };
    }

    private BlockingHandler operation(BiConsumer<RequestContext, JobDefinition> operation) {
        return storeAdmin((call, store) -> {
            JobDefinition job = jobs.get(store, call.path("job"));
            operation.accept(call, job);
            return Reply.json(Json.object("jobId", job.id()));
        });
    }

    private Reply list(RequestContext call, Store store) {
        return Reply.json(jobs.list(store).stream().map(JobDefinition::json).toList());
    }

    private Reply add(RequestContext call, Store store) {
        call.refuse("adding a job", "dryRun", "paused");
        Json.Obj definition = call.jsonObject();
        JobDefinition job = parser.parse(definition);
        call.audit("job", job.id());
        if (job.pipeline().access().grant() == JobAccess.RequiredGrant.HUB_ADMIN) {
            call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
        }
        jobs.save(store, job);
        List<String> all = Stream.concat(parser.unknownMembers(definition).stream(), warnings.of(store, job).stream())
                .toList();
        return Reply.json(Json.object("jobId", job.id(), "warnings", all.isEmpty() ? null : all))
                .status(201);
    }

    private Reply describe(RequestContext call, Store store) {
        JobDefinition job = jobs.get(store, call.path("job"));
        JobCheckpoint checkpoint = JobCheckpoint.load(checkpoints, store, job.instanceId());
        return Reply.json(job.jsonWithToken(checkpoint.position().token()));
    }

    private void delete(RequestContext call, JobDefinition job) {
        Store store = call.store();
        call.refuseConditions();
        pause(call, job);
        jobs.remove(store, job.id());
        checkpoints.remove(store, job.instanceId());
    }

    private void run(RequestContext call, JobDefinition job) {
        call.allowOnly("jobType");
        call.refuseBody();
        boolean fullSync = JobTrigger.isFullSync(requireNonNullElse(call.parameter("jobType"), "incremental"));
        long store = call.store().id();
        callOwner(store, job, host -> host.run(store, job.id(), fullSync));
    }

    private void pause(RequestContext call, JobDefinition job) {
        Store store = call.store();
        jobs.setPaused(store, job.id(), true);
        try {
            callOwner(store.id(), job, host -> host.awaitStopped(store.id(), job.id()));
        } catch (Problem problem) {
            // The job is paused anyway: an unreachable owner learns of it from the catalogue.
            if (problem.kind() != Problem.Kind.UNAVAILABLE) {
                throw problem;
            }
        }
    }

    private void resume(RequestContext call, JobDefinition job) {
        jobs.setPaused(call.store(), job.id(), false);
    }

    private void kill(RequestContext call, JobDefinition job) {
        long store = call.store().id();
        callOwner(store, job, host -> host.kill(store, job.id()));
    }

    private void reset(RequestContext call, JobDefinition job) {
        call.allowOnly("since", "token");
        call.refuseBody();
        String token = requireNonNullElse(call.token(), JobHost.FROM_BEGINNING);
        long store = call.store().id();
        callOwner(store, job, host -> host.reset(store, job.id(), token));
    }

    private Reply allStatuses(RequestContext call, Store store) {
        return statuses(store, jobs.list(store));
    }

    private Reply status(RequestContext call, Store store) {
        return statuses(store, List.of(jobs.get(store, call.path("job"))));
    }

    private Reply statuses(Store store, List<JobDefinition> selected) {
        Set<String> ids = selected.stream().map(JobDefinition::id).collect(Collectors.toSet());
        return Reply.json(callOwners(store, selected, host -> host.runStatuses(store.id()))
                .filter(run -> ids.contains(run.job()))
                .sorted(Comparator.comparing(JobHost.RunStatus::job))
                .map(JobRoutes::toJson)
                .toList());
    }

    private static Json.Obj toJson(JobHost.RunStatus run) {
        return Json.object(
                "jobId", run.job(),
                "jobTitle", run.title(),
                "started", run.started(),
                "jobType", run.jobType(),
                "processed", run.processed(),
                "node", run.node());
    }

    private Reply schedules(RequestContext call, Store store) {
        List<Json.Obj> entries = new ArrayList<>();
        callOwners(store, jobs.list(store), host -> host.triggerStatuses(store.id()))
                .sorted(Comparator.comparing(JobHost.TriggerStatus::job))
                .forEachOrdered(trigger -> entries.add(Json.object(
                        "id", entries.size() + 1,
                        "jobId", trigger.job(),
                        "jobTitle", trigger.title(),
                        "next", trigger.next(),
                        "prev", trigger.previous())));
        return Reply.json(Json.object("entries", entries));
    }

    private Reply history(RequestContext call, Store store) {
        Map<String, Json.Obj> runs = JobCheckpoint.lastRuns(checkpoints, store);
        List<Json.Obj> history = new ArrayList<>();
        for (JobDefinition job : jobs.list(store)) {
            Json.Obj run = runs.get(job.instanceId());
            Optional<String> unmonitored = warnings.unmonitored(store, job);
            if (run != null || unmonitored.isPresent()) {
                Map<String, Object> entry = new LinkedHashMap<>();
                entry.put("id", job.id());
                entry.put("title", job.title());
                requireNonNullElse(run, Json.Obj.EMPTY)
                        .members()
                        .forEach(member -> entry.put(member.name(), member.value()));
                if (run == null || requireNonNullElse(run.text("lastError"), "").isEmpty()) {
                    unmonitored.ifPresent(error -> entry.put("lastError", error));
                }
                history.add(Json.of(entry).asObject("run"));
            }
        }
        return Reply.json(history);
    }

    private void callOwner(long store, JobDefinition job, Consumer<JobHost> command) {
        hosts.read(partitions.partitionOf(store, job.id()), host -> {
            command.accept(host);
            return job;
        });
    }

    private <T> Stream<T> callOwners(Store store, List<JobDefinition> selected, Function<JobHost, List<T>> query) {
        return selected.stream()
                .map(job -> partitions.partitionOf(store.id(), job.id()))
                .distinct()
                .flatMap(partition -> hosts.read(partition, query).stream());
    }
}
