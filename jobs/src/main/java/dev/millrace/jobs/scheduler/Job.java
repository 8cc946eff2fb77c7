package dev.millrace.jobs.scheduler;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.transfer.Plan;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Names;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A job's definition, in the JSON of the MIMIRO data hub.
 *
 * @param life names its bookmark; a job that is deleted and added again has another
 * @param json the definition as it is shown
 */
public record Job(String id, String title, String life, boolean paused, Plan plan, Json.Obj json) {
    private static final int MOST_BYTES = 64 << 10;

    /** The kind of the catalogue entries of a store's jobs. */
    public static String kind(Store store) {
        return Catalogue.storeKind(store) + "/job";
    }

    /** Refuses whatever the hub cannot run. Member names match in any case. */
    public static Job read(Json.Obj given, String life) {
        if (given.bytes().length > MOST_BYTES) {
            throw new Problem(Problem.Kind.TOO_LARGE, "a job's definition may have " + MOST_BYTES + " bytes");
        }
        Json.Obj job = given.lowerCased();
        String id = Names.check("job", job.requiredText("id"));
        if (id.equals("_")) {
            throw Problem.invalid("'_' cannot name a job, as the routes about all jobs use it");
        }
        String title = requireNonNullElse(job.text("title"), "").isEmpty() ? id : job.requiredText("title");
        Plan plan = Plan.read(job);
        triggers(job);
        boolean paused = job.flag("paused", false);
        return new Job(
                id,
                title,
                life,
                paused,
                plan,
                Json.object(
                        "id", id,
                        "title", title,
                        "description", requireNonNullElse(job.text("description"), ""),
                        "tags", job.texts("tags"),
                        "source", with(requireNonNull(job.object("source")), "continuation", null),
                        "sink", job.get("sink"),
                        "transform", plan.transform() == null ? null : job.get("transform"),
                        "triggers", job.array("triggers"),
                        "paused", paused,
                        "batchSize", plan.batchSize()));
    }

    public static Job fromEntry(Json.Obj entry) {
        return read(requireNonNull(entry.object("definition")), entry.requiredText("life"));
    }

    public Json.Obj entry() {
        return Json.object("life", life, "definition", json);
    }

    public Job pausedIf(boolean pause) {
        return read(with(json, "paused", pause), life);
    }

    /** The definition with the place in its source. */
    Json.Obj at(String token) {
        return with(json, "source", with(requireNonNull(json.object("source")), "continuation", token));
    }

    List<Trigger> triggers() {
        return triggers(json);
    }

    private static List<Trigger> triggers(Json.Obj job) {
        List<Trigger> triggers = new ArrayList<>();
        for (Json trigger : job.array("triggers")) {
            try {
                triggers.add(Trigger.read(trigger.asObject("triggers").lowerCased()));
            } catch (Problem problem) {
                throw problem.at("trigger " + (triggers.size() + 1));
            }
        }
        return triggers;
    }

    private static Json.Obj with(Json.Obj object, String name, @Nullable Object value) {
        Map<String, Object> members = new LinkedHashMap<>();
        object.members().forEach(member -> members.put(member.name(), member.value()));
        members.compute(name, (unused, old) -> value);
        return Json.of(members).asObject(name);
    }
}
