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

/** Reads the options of a new dataset, which both faces take in the body that creates it. Names match in any case. */
final class DatasetOptions {
    private static final int MOST_PARTITIONS = 64;
    private static final Duration LONGEST_WINDOW = Duration.ofDays(36_500);
    private static final Pattern SHORT_DURATION = Pattern.compile("(\\d{1,9}) ?(ms|s|m|h|d)");

    private DatasetOptions() {}

    static Dataset.Options read(Json.Obj body, Context context) {
        Json.Obj options = body.lowerCased();
        Dataset.Options usual = Dataset.Options.DEFAULT;
        long partitions = options.integer("partitions", usual.partitions());
        if (partitions < 1 || partitions > MOST_PARTITIONS) {
            throw Problem.invalid("'partitions' must be from 1 to " + MOST_PARTITIONS + ", not " + partitions);
        }
        String window = options.text("replaywindow");
        return new Dataset.Options(
                (int) partitions,
                options.flag("history", usual.history()),
                window == null ? usual.replayWindow() : duration(window),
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
            if (duration.isNegative() || duration.compareTo(LONGEST_WINDOW) > 0) {
                throw Problem.invalid("'replayWindow' must be from 0 to " + LONGEST_WINDOW.toDays() + " days, not "
                        + Problem.quote(text));
            }
            return duration;
        } catch (DateTimeParseException e) {
            throw Problem.invalid(
                    "'replayWindow' must be a duration such as 7d, 12h or P7D, not " + Problem.quote(text));
        }
    }
}
