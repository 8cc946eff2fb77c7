package dev.millrace.jobs.scheduler;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.write.Writes;
import dev.millrace.jobs.transfer.Bookmark;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Handler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The routes of a store's jobs. Any node answers them, and asks the job's own node where it must. */
public final class JobRoutes {
    private final Platform platform;
    private final Catalogue catalogue;
    private final Writes writes;
    private final Placement<JobHost> hosts;

    public JobRoutes(Platform platform, Writes writes) {
        this.platform = platform;
        this.catalogue = platform.catalogue();
        this.writes = writes;
        this.hosts = JobHost.placement(platform);
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return UdaPaths.onEveryStore(RouterFunctions.route()
                .GET(
                        "/jobs",
                        handlers.blocking(all((call, store) ->
                                Reply.json(jobs(store).stream().map(Job::json).toList()))))
                .POST("/jobs", handlers.blocking(all(this::add)))
                .GET("/jobs/_/status", handlers.blocking(all((call, store) -> running(store, jobs(store)))))
                .GET("/jobs/_/history", handlers.blocking(all((call, store) -> history(store))))
                .GET("/jobs/_/schedules", handlers.blocking(all((call, store) -> schedules(store))))
                .GET("/jobs/{job}", handlers.blocking(all(this::describe)))
                .DELETE("/jobs/{job}", handlers.blocking(operation(this::delete)))
                .GET(
                        "/job/{job}/status",
                        handlers.blocking(all((call, store) -> running(store, List.of(job(store, call.path("job")))))))
                .PUT("/job/{job}/run", handlers.blocking(operation(this::run)))
                .PUT("/job/{job}/pause", handlers.blocking(operation((call, job) -> pause(call.store(), job, true))))
                .PUT("/job/{job}/resume", handlers.blocking(operation((call, job) -> pause(call.store(), job, false))))
                .PUT("/job/{job}/kill", handlers.blocking(operation((call, job) -> kill(call.store(), job))))
                .PUT("/job/{job}/reset", handlers.blocking(operation(this::reset)))
                .build());
    }

    /** A job reads and writes any dataset of its store, so every route takes the grant for all of them. */
    private static Handler all(BiFunction<Call, Store, Reply> handler) {
        return call -> {
            call.caller().require(Action.ADMIN, call.storeName(), Caller.ALL);
            return handler.apply(call, call.store());
        };
    }

    private Handler operation(BiConsumer<Call, Job> operation) {
        return all((call, store) -> {
            Job job = job(store, call.path("job"));
            operation.accept(call, job);
            return Reply.json(Json.object("jobId", job.id()));
        });
    }

    private List<Job> jobs(Store store) {
        return catalogue.list(Job.kind(store)).values().stream()
                .map(Job::fromEntry)
                .toList();
    }

    private Job job(Store store, String id) {
        Json.Obj entry = catalogue.get(Job.kind(store), id);
        if (entry == null) {
            throw Problem.notFound(
                    "there is no job " + Problem.quote(id) + " in the store " + Problem.quote(store.name()));
        }
        return Job.fromEntry(entry);
    }

    private Reply add(Call call, Store store) {
        Job fresh = Job.read(call.jsonObject(), UUID.randomUUID().toString());
        call.audit("job", fresh.id());
        if (fresh.plan().usesLogin()) {
            // Logins are the hub's, and whoever chooses the URL gets their secrets.
            call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
        }
        catalogue.change(edit -> {
            if (catalogue.stores().store(store.id()) == null) {
                throw Problem.notFound("the store " + Problem.quote(store.name()) + " has been deleted");
            }
            String life = fresh.life();
            for (Job other : jobs(store)) {
                if (other.id().equals(fresh.id())) {
                    life = other.life();
                } else if (other.title().equals(fresh.title())) {
                    throw Problem.invalid("the job " + Problem.quote(other.id()) + " already has the title "
                            + Problem.quote(fresh.title()));
                }
            }
            edit.put(Job.kind(store), fresh.id(), Job.read(fresh.json(), life).entry());
        });
        return Reply.json(Json.object("jobId", fresh.id())).status(201);
    }

    private Reply describe(Call call, Store store) {
        Job job = job(store, call.path("job"));
        return Reply.json(job.at(new Bookmark(writes, store, job.life()).token()));
    }

    private void delete(Call call, Job job) {
        Store store = call.store();
        pause(store, job, true);
        catalogue.change(edit -> edit.remove(Job.kind(store), job.id()));
        new Bookmark(writes, store, job.life()).remove();
    }

    private void run(Call call, Job job) {
        boolean full = Trigger.isFull(requireNonNullElse(call.parameter("jobType"), "incremental"));
        long store = call.store().id();
        tell(store, job, host -> host.run(store, job.id(), full));
    }

    private void pause(Store store, Job job, boolean pause) {
        catalogue.change(edit -> edit.put(
                Job.kind(store), job.id(), job(store, job.id()).pausedIf(pause).entry()));
        try {
            if (pause) {
                tell(store.id(), job, host -> host.settle(store.id(), job.id()));
            }
        } catch (Problem problem) {
            // The job is paused all the same: a node that cannot be reached learns of it from the catalogue.
            if (problem.kind() != Problem.Kind.UNAVAILABLE) {
                throw problem;
            }
        }
    }

    private void kill(Store store, Job job) {
        tell(store.id(), job, host -> host.kill(store.id(), job.id()));
    }

    private void reset(Call call, Job job) {
        String token = requireNonNullElse(call.parameter("since"), "");
        long store = call.store().id();
        tell(store, job, host -> host.reset(store, job.id(), token));
    }

    private void tell(long store, Job job, Consumer<JobHost> order) {
        hosts.read(JobHost.partition(platform, store, job.id()), host -> {
            order.accept(host);
            return job;
        });
    }

    private <T> Stream<T> gather(Store store, List<Job> jobs, Function<JobHost, List<T>> question) {
        return jobs.stream()
                .map(job -> JobHost.partition(platform, store.id(), job.id()))
                .distinct()
                .flatMap(partition -> hosts.read(partition, question).stream());
    }

    private Reply running(Store store, List<Job> jobs) {
        Set<String> ids = jobs.stream().map(Job::id).collect(Collectors.toSet());
        return Reply.json(gather(store, jobs, host -> host.running(store.id()))
                .filter(run -> ids.contains(run.job()))
                .sorted(Comparator.comparing(JobHost.Running::job))
                .map(run -> Json.object(
                        "jobId",
                        run.job(),
                        "jobTitle",
                        run.title(),
                        "started",
                        run.started(),
                        "jobType",
                        run.jobType(),
                        "processed",
                        run.processed(),
                        "node",
                        run.node()))
                .toList());
    }

    private Reply schedules(Store store) {
        List<Json.Obj> entries = new ArrayList<>();
        gather(store, jobs(store), host -> host.firings(store.id()))
                .sorted(Comparator.comparing(JobHost.Firing::job))
                .forEachOrdered(firing -> entries.add(Json.object(
                        "id",
                        entries.size() + 1,
                        "jobId",
                        firing.job(),
                        "jobTitle",
                        firing.title(),
                        "next",
                        firing.next(),
                        "prev",
                        firing.previous())));
        return Reply.json(Json.object("entries", entries));
    }

    private Reply history(Store store) {
        Map<String, Json.Obj> runs = Bookmark.lastRuns(writes, store);
        List<Json.Obj> history = new ArrayList<>();
        for (Job job : jobs(store)) {
            Json.Obj run = runs.get(job.life());
            if (run != null) {
                history.add(new Json.Obj(Stream.concat(
                                Json.object("id", job.id(), "title", job.title()).members().stream(),
                                run.members().stream())
                        .toList()));
            }
        }
        return Reply.json(history);
    }
}
