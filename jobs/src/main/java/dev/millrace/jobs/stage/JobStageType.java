package dev.millrace.jobs.stage;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A type of source, transform or sink. Any module adds one by declaring a bean.
 *
 * <p>A type has a {@code configure} method, which gets the stage's JSON object with its member names in lower case, and
 * throws a {@link Problem} if the object is invalid. Every node calls that method whenever it reads the definition, so it
 * must be quick and do no I/O. Datasets, logins and connections are looked up when the {@link JobStage} is opened.
 */
public interface JobStageType {
    /** The value of {@code Type} that selects this type. */
    String type();

    /** The members that it knows besides {@code Type}, in any case. Adding a job warns of any other. Null accepts all. */
    default @Nullable List<String> members() {
        return null;
    }

    /** Reads a boolean member. Definitions written for the MIMIRO data hub may have it as a string. */
    static boolean flag(Json.Obj members, String name, boolean defaultValue) {
        return (members.get(name) instanceof Json.Text text && text.value().matches("true|false"))
                ? text.value().equals("true")
                : members.flag(name, defaultValue);
    }

    static Problem unsupported(String type, String supported) {
        return Problem.invalid("the type " + Problem.quote(type) + " is not supported; use " + supported);
    }
}
