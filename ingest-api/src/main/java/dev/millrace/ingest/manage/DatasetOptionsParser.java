package dev.millrace.ingest.manage;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Parses the options in the body that creates a dataset, for both protocols. Names are case-insensitive. */
final class DatasetOptionsParser {
    private static final Set<String> OPTIONS = Set.of("partitions", "history", "replaywindow", "search", "maxdeleted");
    private static final int MAX_WARNINGS = 20;
    private static final int MAX_PARTITIONS = 64;
    private static final Duration MAX_REPLAY_WINDOW = Duration.ofDays(36_500);
    private static final Pattern SHORT_DURATION = Pattern.compile("(\\d{1,9}) ?(ms|s|m|h|d)");

    private DatasetOptionsParser() {}

    static Dataset.DatasetSettings read(Json.Obj body, Context context) {
        Json.Obj options = body.lowerCased();
        Dataset.DatasetSettings defaults = Dataset.DatasetSettings.DEFAULT;
        long partitions = options.integer("partitions", defaults.partitions());
        if (partitions < 1 || partitions > MAX_PARTITIONS) {
            throw Problem.invalid("'partitions' must be from 1 to " + MAX_PARTITIONS + ", not " + partitions);
        }
        String window = options.text("replaywindow");
        return new Dataset.DatasetSettings(
                (int) partitions,
                options.flag("history", defaults.history()),
                window == null ? defaults.replayWindow() : duration(window),
                search(options, context),
                DeletionLimit.read(options, "maxdeleted"));
    }

    /** Whether the body names an option. */
    static boolean hasOptions(Json.Obj body) {
        return body.lowerCased().members().stream().anyMatch(member -> OPTIONS.contains(member.name()));
    }

    /** Applies the options that the body names. One that cannot be changed may only repeat its value. */
    static Dataset.DatasetSettings change(Dataset.DatasetSettings current, Json.Obj body, Context context) {
        Json.Obj options = body.lowerCased();
        Dataset.DatasetSettings given = read(options, context);
        refuseChange(options, "partitions", given.partitions() != current.partitions());
        refuseChange(options, "history", given.history() != current.history());
        refuseChange(options, "replayWindow", !given.replayWindow().equals(current.replayWindow()));
        boolean namesLimit =
                options.members().stream().anyMatch(member -> member.name().equals("maxdeleted"));
        return current.withSearch(options.get("search") == null ? current.search() : given.search())
                .withMaxDeleted(namesLimit ? given.maxDeleted() : current.maxDeleted());
    }

    private static void refuseChange(Json.Obj options, String name, boolean differs) {
        if (differs && options.get(name.toLowerCase(Locale.ROOT)) != null) {
            throw Problem.invalid(Problem.quote(name) + " is fixed when a dataset is created; nothing was changed");
        }
    }

    /** A warning for each member that is neither an option nor one of these, or null if there is none. */
    static @Nullable List<String> warnings(Json.Obj body, String... others) {
        List<String> warnings = body.members().stream()
                .filter(member -> member.value() != Json.Word.NULL)
                .map(Json.Member::name)
                .filter(name -> !OPTIONS.contains(name.toLowerCase(Locale.ROOT))
                        && Stream.of(others).noneMatch(name::equalsIgnoreCase))
                .limit(MAX_WARNINGS)
                .map(name -> "the member " + Problem.quote(name) + " is unknown, and has no effect")
                .toList();
        return warnings.isEmpty() ? null : warnings;
    }

    private static List<String> search(Json.Obj options, Context context) {
        return options.texts("search").stream().map(context::id).distinct().toList();
    }

    private static Duration duration(String text) {
        Matcher simple = SHORT_DURATION.matcher(text);
        try {
            Duration duration = !simple.matches()
                    ? Duration.parse(text)
                    : switch (simple.group(2)) {
                        case "ms" -> Duration.ofMillis(Long.parseLong(simple.group(1)));
                        case "d" -> Duration.parse("P" + simple.group(1) + "D");
                        default -> Duration.parse("PT" + simple.group(1) + simple.group(2));
                    };
            if (duration.isNegative() || duration.compareTo(MAX_REPLAY_WINDOW) > 0) {
                throw Problem.invalid("'replayWindow' must be from 0 to " + MAX_REPLAY_WINDOW.toDays() + " days, not "
                        + Problem.quote(text));
            }
            return duration;
        } catch (DateTimeParseException e) {
            throw Problem.invalid(
                    "'replayWindow' must be a duration such as 7d, 12h or P7D, not " + Problem.quote(text));
        }
    }
}
