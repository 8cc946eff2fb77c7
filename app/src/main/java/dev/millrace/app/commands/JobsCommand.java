package dev.millrace.app.commands;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.app.cli.EntityViews;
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
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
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
    private static final long POLL_MILLIS = 200;

    enum Verb {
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
    private Verb verb = Verb.LIST;

    @Parameters(
            index = "1",
            arity = "0..1",
            paramLabel = "JOB",
            description = "The job's id. For add, a file with its definition, or - for standard input.")
    private String job = "";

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
        if (job.isEmpty() != (verb == Verb.LIST)) {
            throw Problem.invalid("jobs " + action
                    + (verb == Verb.LIST ? " takes no job" : verb == Verb.ADD ? " needs a file" : " needs a job's id"));
        }
        MillraceClient hub = hub();
        switch (verb) {
            case LIST -> table(hub, objects(hub, "/jobs"));
            case SHOW -> show(hub);
            case ADD -> add(hub);
            case RUN -> start(hub);
            default -> {
                definition(hub);
                (verb == Verb.DELETE
                                ? hub.request("DELETE", hub.uda("/jobs/" + HubRequest.encode(job)))
                                : control(hub, action))
                        .send()
                        .close();
                done(Json.object("id", job, "action", action), "Done: " + action + " " + job + ".");
            }
        }
    }

    private void table(MillraceClient hub, List<Json.Obj> jobs) {
        List<Json.Obj> running = objects(hub, "/jobs/_/status");
        List<Json.Obj> history = objects(hub, "/jobs/_/history");
        TextTable table = new TextTable("JOB", "STATE", "LAST RUN", "PROCESSED", "ERROR");
        List<Json> values = new ArrayList<>();
        for (Json.Obj definition : jobs) {
            String id = definition.requiredText("id");
            Json.Obj last = find(history, "id", id);
            String error = error(last);
            String state = !find(running, "jobId", id).members().isEmpty()
                    ? "running"
                    : definition.flag("paused", false) ? "paused" : error.isEmpty() ? "idle" : "failed";
            table.row(
                    id,
                    state,
                    requireNonNullElse(last.text("end"), "never").replaceAll("\\.\\d+", ""),
                    last.integer("processed", 0),
                    EntityViews.cut(error));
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

    private void show(MillraceClient hub) {
        Json.Obj definition = definition(hub);
        table(hub, List.of(definition));
        if (!json()) {
            TextTable members = new TextTable().row("", "");
            definition.members().forEach(member -> members.row(member.name(), JsonText.of(member.value())));
            String error = error(lastRun(hub));
            Terminal.print((error.isEmpty() ? members : members.row("error", error)).lines());
        }
    }

    private void add(MillraceClient hub) {
        Json.Obj definition;
        try (InputStream in = job.equals("-") ? System.in : Files.newInputStream(Path.of(job))) {
            definition = JsonInput.parse(in, Limits.DEFAULT).asObject("job");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        } catch (Problem problem) {
            throw problem.at(job);
        }
        hub.request("POST", hub.uda("/jobs")).body(definition).send().close();
        done(Json.object("id", definition.text("id"), "action", "add"), "Saved the job " + definition.text("id") + ".");
    }

    private void start(MillraceClient hub) {
        definition(hub);
        Json.Obj before = lastRun(hub);
        control(hub, "run")
                .parameter("jobType", fullSync ? "fullsync" : null)
                .send()
                .close();
        if (!waits) {
            done(Json.object("id", job, "action", "run"), "Started " + job + ".");
            return;
        }
        Json.Obj last = before;
        while (Objects.equals(last.get("start"), before.get("start"))) {
            LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(POLL_MILLIS));
            definition(hub);
            last = lastRun(hub);
        }
        if (!error(last).isEmpty()) {
            throw Problem.invalid("the job " + Problem.quote(job) + " failed: " + error(last));
        }
        done(last, job + " processed " + Quantities.count(last.integer("processed", 0), "entity", "entities") + ".");
    }

    private HubRequest control(MillraceClient hub, String action) {
        return hub.request("PUT", hub.uda("/job/" + HubRequest.encode(job) + "/" + action));
    }

    private Json.Obj definition(MillraceClient hub) {
        return hub.request("GET", hub.uda("/jobs/" + HubRequest.encode(job)))
                .send()
                .json()
                .asObject("job");
    }

    private Json.Obj lastRun(MillraceClient hub) {
        return find(objects(hub, "/jobs/_/history"), "id", job);
    }

    private static String error(Json.Obj run) {
        return requireNonNullElse(run.text("lastError"), "");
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
