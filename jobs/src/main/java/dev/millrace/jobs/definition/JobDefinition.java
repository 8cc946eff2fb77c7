package dev.millrace.jobs.definition;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.json.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A validated job.
 *
 * @param instanceId the key of its checkpoint; a job that is deleted and added again gets a new one
 * @param json the definition as it is stored and shown, in the JSON of the MIMIRO data hub
 */
public record JobDefinition(
        String id,
        String title,
        String instanceId,
        boolean paused,
        JobPipeline pipeline,
        List<JobTrigger> triggers,
        Json.Obj json) {
    public Json.Obj catalogueEntry() {
        return Json.object("life", instanceId, "definition", json);
    }

    /** The definition with the token as its source's {@code continuation}, which is empty at the beginning. */
    public Json.Obj jsonWithToken(@Nullable String token) {
        Json.Obj source = requireNonNull(json.object("source"));
        return withMember(json, "source", withMember(source, "continuation", requireNonNullElse(token, "")));
    }

    /** A null value removes the member. */
    static Json.Obj withMember(Json.Obj object, String name, @Nullable Object value) {
        Map<String, Object> members = new LinkedHashMap<>();
        object.members().forEach(member -> members.put(member.name(), member.value()));
        members.compute(name, (unused, old) -> value);
        return Json.of(members).asObject(name);
    }
}
