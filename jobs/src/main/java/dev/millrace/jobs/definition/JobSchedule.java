package dev.millrace.jobs.definition;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.ZonedDateTime;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.springframework.scheduling.support.CronExpression;

/** When a cron trigger fires: five fields, a name such as {@code @daily}, or {@code @every 1h30m}. */
@FunctionalInterface
public interface JobSchedule {
    /** The first firing after the given time. */
    Instant after(Instant time);

    static JobSchedule parse(String text) {
        try {
            String[] zoned = text.strip().split("\\s+", 2);
            boolean hasZone = zoned.length == 2 && zoned[0].matches("(CRON_)?TZ=.*");
            String rest = hasZone ? zoned[1] : text.strip();
            return rest.startsWith("@every ")
                    ? every(rest.substring("@every ".length()).strip())
                    : cron(rest, hasZone ? ZoneId.of(zoned[0].substring(zoned[0].indexOf('=') + 1)) : ZoneOffset.UTC);
        } catch (IllegalArgumentException | DateTimeException e) {
            throw Problem.invalid("the schedule " + Problem.quote(text) + " is not valid: "
                    + Problem.quote(String.valueOf(e.getMessage())));
        }
    }

    private static JobSchedule every(String text) {
        Matcher part = Pattern.compile("\\G(\\d{1,6}(?:\\.\\d+)?)(ms|s|m|h)").matcher(text);
        Map<String, Integer> units = Map.of("ms", 1, "s", 1_000, "m", 60_000, "h", 3_600_000);
        double millis = 0;
        int end = 0;
        while (part.find()) {
            millis += Double.parseDouble(part.group(1)) * requireNonNull(units.get(part.group(2)));
            end = part.end();
        }
        if (end < text.length() || millis < 100) {
            throw new IllegalArgumentException("@every takes a time of at least 100ms, such as 30s or 1h30m");
        }
        Duration period = Duration.ofMillis((long) millis);
        return time -> time.plus(period);
    }

    private static JobSchedule cron(String text, ZoneId zone) {
        List<String> fields = List.of(text.split("\\s+", -1));
        List<String> patterns;
        if (text.startsWith("@")) {
            patterns = List.of(text);
        } else if (fields.size() != 5) {
            throw new IllegalArgumentException("it needs five fields: minute, hour, day, month and weekday");
        } else {
            // Cron counts weekdays from Sunday, and ORs the day and the weekday if both are given. Spring does neither.
            String weekday = fields.get(4).replace("*/", "0-6/");
            String head = "0 " + fields.get(0) + " " + fields.get(1) + " ";
            String days = head + fields.get(2) + " " + fields.get(3) + " ";
            patterns = fields.get(2).matches("[*?]") || weekday.matches("[*?]")
                    ? List.of(days + weekday)
                    : List.of(days + "*", head + "* " + fields.get(3) + " " + weekday);
        }
        List<CronExpression> expressions =
                patterns.stream().map(CronExpression::parse).toList();
        JobSchedule schedule = time -> expressions.stream()
                .map(expression -> expression.next(time.atZone(zone)))
                .filter(Objects::nonNull)
                .map(ZonedDateTime::toInstant)
                .min(Comparator.naturalOrder())
                .orElseThrow(() -> new IllegalArgumentException("there is no such day"));
        schedule.after(Instant.EPOCH);
        return schedule;
    }
}
