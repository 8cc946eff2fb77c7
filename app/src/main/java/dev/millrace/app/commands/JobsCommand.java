package dev.millrace.app.commands;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.app.cli.EntityFormatter;
import dev.millrace.app.cli.Terminal;
import dev.millrace.app.cli.TextTable;
import dev.millrace.client.HubRequest;
import dev.millrace.client.MillraceClient;
import dev.millrace.formats.text.JsonText;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace jobs}. */
@Command(
        name = "jobs",
        description = "Lists and controls the jobs that pull and push datasets.",
        sortOptions = false,
        abbreviateSynopsis = true)
public final class JobsCommand extends HubCommand {
    private static final long POLL_INTERVAL_MILLIS = 200;

    enum JobsVerb {
        LIST,
        SHOW,
        ADD,
        RUN,
        PAUSE,
        RESUME,
        KILL,
        RESET,
        DELETE
    }

    @Parameters(
            index = "0",
            arity = "0..1",
            paramLabel = "ACTION",
            description = "list, show, add, run, pause, resume, kill, reset or delete. Default: list.")
    private JobsVerb verb = JobsVerb.LIST;

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "JOB",
            description = "The job's id. For add, a file with its definition, or - for standard input.")
    private @Nullable String argument;

    @Option(names = "--wait", order = 1, description = "With run: wait for the end, and fail if the job does.")
    private boolean waits;

    @Option(
            names = "--full-sync",
            order = 2,
            description = "With run: copy everything, and delete what the source lacks.")
    private boolean fullSync;

    @Override
    public void run() {
        String action = verb.name().toLowerCase(Locale.ROOT);
        String job = argument == null || argument.isEmpty() ? null : argument;
        if ((job == null) != (verb == JobsVerb.LIST)) {
            throw Problem.invalid("jobs " + action
                    + (verb == JobsVerb.LIST
                            ? " takes no job"
                            : verb == JobsVerb.ADD ? " needs a file" : " needs a job's id"));
        }
        MillraceClient hub = hub();
        if (job == null) {
            table(hub, objects(hub, "/jobs"));
            return;
        }
        switch (verb) {
            case SHOW -> show(hub, job);
            case ADD -> add(hub, job);
            case RUN -> start(hub, job);
            default -> {
                definition(hub, job);
                (verb == JobsVerb.DELETE
                                ? hub.request("DELETE", hub.uda("/jobs/" + HubRequest.encode(job)))
                                : control(hub, job, action))
                        .send()
                        .close();
                done(Json.object("id", job, "action", action), "Done: " + action + " " + job + ".");
            }
        }
    }

    private void table(MillraceClient hub, List<Json.Obj> jobs) {
        List<Json.Obj> running = objects(hub, "/jobs/_/status");
        List<Json.Obj> history = objects(hub, "/jobs/_/history");
        TextTable table = new TextTable("JOB", "STATE", "LAST RUN", "PROCESSED", "CONFLICTS", "ERROR");
        List<Json> values = new ArrayList<>();
        for (Json.Obj definition : jobs) {
            String id = definition.requiredText("id");
            Json.Obj last = find(history, "id", id);
            Optional<String> error = error(last);
            String state = !find(running, "jobId", id).members().isEmpty()
                    ? "running"
                    : definition.flag("paused", false) ? "paused" : error.isEmpty() ? "idle" : "failed";
            table.row(
                    id,
                    state,
                    requireNonNullElse(last.text("end"), "never").replaceAll("\\.\\d+", ""),
                    last.integer("processed", 0),
                    last.integer("conflicts", 0),
                    EntityFormatter.truncate(error.orElse("")));
            values.add(Json.object(
                    "id",
                    id,
                    "state",
                    state,
                    "lastRun",
                    last.members().isEmpty() ? null : last,
                    "definition",
                    definition));
        }
        list(values, table, "There are no jobs. Add one with: millrace jobs add FILE");
    }

    private void show(MillraceClient hub, String job) {
        Json.Obj definition = definition(hub, job);
        table(hub, List.of(definition));
        if (!json()) {
            TextTable members = new TextTable().row("", "");
            definition.members().forEach(member -> members.row(member.name(), JsonText.of(member.value())));
            error(lastRun(hub, job)).ifPresent(error -> members.row("error", error));
            Terminal.print(members.lines());
        }
    }

    private void add(MillraceClient hub, String job) {
        Json.Obj definition;
        try (InputStream in = job.equals("-") ? System.in : Files.newInputStream(Path.of(job))) {
            definition = JsonInput.parse(in, Limits.DEFAULT).asObject("job");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (Problem problem) {
            throw problem.at(job);
        }
        hub.request("POST", hub.uda("/jobs"))
                .body(definition)
                .send()
                .json()
                .asObject("answer")
                .texts("warnings")
                .forEach(warning -> Terminal.note("Warning: " + warning + "."));
        done(Json.object("id", definition.text("id"), "action", "add"), "Saved the job " + definition.text("id") + ".");
    }

    private void start(MillraceClient hub, String job) {
        definition(hub, job);
        Json.Obj before = lastRun(hub, job);
        control(hub, job, "run")
                .parameter("jobType", fullSync ? "fullsync" : null)
                .send()
                .close();
        if (!waits) {
            done(Json.object("id", job, "action", "run"), "Started " + job + ".");
            return;
        }
        Json.Obj last = before;
        while (Objects.equals(last.get("start"), before.get("start"))) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(POLL_INTERVAL_MILLIS));
            definition(hub, job);
            last = lastRun(hub, job);
        }
        Optional<String> error = error(last);
        if (error.isPresent()) {
            throw Problem.invalid("the job " + Problem.quote(job) + " failed: " + error.get());
        }
        done(last, job + " processed " + Quantities.count(last.integer("processed", 0), "entity", "entities") + ".");
    }

    private HubRequest control(MillraceClient hub, String job, String action) {
        return hub.request("PUT", hub.uda("/job/" + HubRequest.encode(job) + "/" + action));
    }

    private Json.Obj definition(MillraceClient hub, String job) {
        return hub.request("GET", hub.uda("/jobs/" + HubRequest.encode(job)))
                .send()
                .json()
                .asObject("job");
    }

    private Json.Obj lastRun(MillraceClient hub, String job) {
        return find(objects(hub, "/jobs/_/history"), "id", job);
    }

    /** The hub reports a run without an error with an empty {@code lastError}. */
    private static Optional<String> error(Json.Obj run) {
        return Optional.ofNullable(run.text("lastError")).filter(text -> !text.isEmpty());
    }

    private static Json.Obj find(List<Json.Obj> objects, String member, String id) {
        return objects.stream()
                .filter(object -> id.equals(object.text(member)))
                .findFirst()
                .orElse(Json.Obj.EMPTY);
    }

    private static List<Json.Obj> objects(MillraceClient hub, String route) {
        return Json.object(route, hub.request("GET", hub.uda(route)).send().json()).array(route).stream()
                .map(item -> item.asObject(route))
                .toList();
    }
}
