package dev.millrace.ingest.manage;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import java.time.Duration;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses the options in the body that creates a dataset, for both protocols. Names are case-insensitive. */
final class DatasetOptionsParser {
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
                search(options, context));
    }

    static List<String> search(Json.Obj options, Context context) {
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
