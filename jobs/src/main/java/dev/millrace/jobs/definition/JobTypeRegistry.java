package dev.millrace.jobs.definition;

import dev.millrace.jobs.stage.JobStageType;
import dev.millrace.schemas.json.Json;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** The registered types of one stage (sources, transforms or sinks), by name. */
final class JobTypeRegistry<T extends JobStageType> {
    private final Map<String, T> types = new LinkedHashMap<>();

    JobTypeRegistry(List<? extends T> registered) {
        for (T type : registered) {
            T other = types.putIfAbsent(type.type(), type);
            if (other != null) {
                throw new IllegalArgumentException("the job type " + type.type() + " is registered by both "
                        + other.getClass().getName() + " and " + type.getClass().getName() + "; rename one");
            }
        }
    }

    /** The type that a stage names in its member {@code Type}. */
    T typeOf(Json.Obj members) {
        String name = members.requiredText("type");
        T type = types.get(name);
        if (type == null) {
            throw JobStageType.unsupported(name, knownTypes());
        }
        return type;
    }

    /** In the order of registration: "A, B or C". */
    private String knownTypes() {
        List<String> names = List.copyOf(types.keySet());
        int last = names.size() - 1;
        return last < 1
                ? String.join(", ", names)
                : String.join(", ", names.subList(0, last)) + " or " + names.get(last);
    }
}
