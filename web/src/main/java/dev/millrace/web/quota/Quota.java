package dev.millrace.web.quota;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What one client may ask of each node. 0 is no limit, and null leaves a value to the node's default. */
public record Quota(
        @Nullable Long requestsPerSecond,
        @Nullable Long bytesPerSecond,
        @Nullable Long streams) {
    public static final Quota UNSET = new Quota(null, null, null);

    /** One token for each nanosecond is the most that the buckets support. */
    public static final long MAX_VALUE = 1_000_000_000;

    private static final List<String> MEMBERS = List.of("requestsPerSecond", "bytesPerSecond", "streams");

    public static Quota read(Json.Obj json) {
        for (Json.Member member : json.members()) {
            if (!MEMBERS.contains(member.name())) {
                throw Problem.invalid("a quota has 'requestsPerSecond', 'bytesPerSecond' and 'streams', not "
                        + Problem.quote(member.name()));
            }
        }
        return new Quota(value(json, "requestsPerSecond"), value(json, "bytesPerSecond"), value(json, "streams"));
    }

    private static @Nullable Long value(Json.Obj json, String name) {
        return json.get(name) == null || json.get(name) == Json.Word.NULL
                ? null
                : checked(Problem.quote(name), json.integer(name, 0));
    }

    public static Long checked(String name, long value) {
        if (value < 0 || value > MAX_VALUE) {
            throw Problem.invalid(name + " must be from 0, which is no limit, to " + MAX_VALUE + ", not " + value);
        }
        return value;
    }

    public Json.Obj write() {
        return Json.object(
                "requestsPerSecond", requestsPerSecond, "bytesPerSecond", bytesPerSecond, "streams", streams);
    }

    /** With no null values. */
    public Quota over(Quota defaults) {
        return new Quota(
                first(requestsPerSecond, defaults.requestsPerSecond),
                first(bytesPerSecond, defaults.bytesPerSecond),
                first(streams, defaults.streams));
    }

    private static Long first(@Nullable Long own, @Nullable Long fallback) {
        return own != null ? own : requireNonNullElse(fallback, 0L);
    }
}
