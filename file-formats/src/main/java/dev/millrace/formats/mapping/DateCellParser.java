package dev.millrace.formats.mapping;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Problem;
import java.text.Normalizer;
import java.time.DateTimeException;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.Month;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.EnumSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Parses the dates of one column. Unambiguous dates such as 31/01/2024 decide the order for those such as 01/02/2024.
 */
final class DateCellParser {
    private static final Pattern TIME = Pattern.compile(
            "(.+?)(?:t|,? +)(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)? *([ap]m)? *(z|utc|gmt|[+-]\\d\\d(?::?\\d\\d)?)?");
    private static final Pattern YEAR_FIRST =
            Pattern.compile("(\\d{4})(?:[-/.年] ?(\\d{1,2})[-/.月] ?(\\d{1,2})[.日]?|(\\d\\d)(\\d\\d))");
    private static final Pattern YEAR_LAST = Pattern.compile("(\\d{1,2})[-/.] ?(\\d{1,2})[-/.] ?(\\d{4})");
    private static final Pattern MONTH_NAME = Pattern.compile(
            "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
                    + "(?:(\\d{1,2})(?:st|nd|rd|th|\\.)?[-/ ]*([a-z]{3,9})\\.?|([a-z]{3,9})\\.?[-/ ]+(\\d{1,2})(?:st|nd|rd|th)?)[-/, ]+(\\d{4})");
    private static final int MONTHS = 12;

    private final @Nullable DateOrder configuredOrder;
    private final Set<DateOrder> observedOrders = EnumSet.noneOf(DateOrder.class);

    DateCellParser(@Nullable DateOrder configuredOrder) {
        this.configuredOrder = configuredOrder;
    }

    void observe(String text) {
        Matcher date = YEAR_LAST.matcher(normalize(text));
        if (date.lookingAt() && (number(date, 1) > MONTHS) != (number(date, 2) > MONTHS)) {
            observedOrders.add(number(date, 1) > MONTHS ? DateOrder.DMY : DateOrder.MDY);
        }
    }

    Value parse(String text) {
        String normalized = normalize(text);
        Matcher time = TIME.matcher(normalized);
        try {
            return time.matches()
                    ? Value.typed(date(time.group(1), text) + "T" + time(time), Vocabulary.XSD + "dateTime")
                    : Value.typed(date(normalized, text).toString(), Vocabulary.XSD + "date");
        } catch (DateTimeException e) {
            throw Problem.invalid(Problem.quote(text) + " is not a date: " + e.getMessage());
        }
    }

    private static String normalize(String text) {
        return Normalizer.normalize(text, Normalizer.Form.NFKC)
                .replace('–', '-')
                .strip()
                .toLowerCase(Locale.ROOT);
    }

    private LocalDate date(String normalized, String text) {
        Matcher date = YEAR_FIRST.matcher(normalized);
        if (date.matches()) {
            int month = date.group(2) != null ? 2 : 4;
            return LocalDate.of(number(date, 1), number(date, month), number(date, month + 1));
        } else if (date.usePattern(YEAR_LAST).matches()) {
            boolean dayFirst = dayFirst(number(date, 1), number(date, 2), text);
            return LocalDate.of(number(date, 3), number(date, dayFirst ? 2 : 1), number(date, dayFirst ? 1 : 2));
        } else if (date.usePattern(MONTH_NAME).matches()) {
            boolean dayFirst = date.group(1) != null;
            for (Month month : Month.values()) {
                if (month.name().startsWith(date.group(dayFirst ? 2 : 3).toUpperCase(Locale.ROOT))) {
                    return LocalDate.of(number(date, 5), month, number(date, dayFirst ? 1 : 4));
                }
            }
        }
        throw Problem.invalid(Problem.quote(text)
                + (normalized.matches("\\d{5}([.,]\\d+)?")
                        ? " looks like a spreadsheet's serial number, which counts from 1900 or from 1904; format the column as dates and save it again"
                        : normalized.matches("\\d{1,2}[-/. ]\\w+[-/. ]\\d\\d")
                                ? " has a year of two digits, which leaves its century open; save it with four"
                                : " is not a date; if it stands for no value, name it with --null"));
    }

    private boolean dayFirst(int first, int second, String text) {
        if (configuredOrder != null) {
            return configuredOrder == DateOrder.DMY;
        } else if (first > MONTHS || second > MONTHS || first == second) {
            return first > MONTHS;
        } else if (observedOrders.size() == 1) {
            return observedOrders.contains(DateOrder.DMY);
        }
        throw Problem.invalid(Problem.quote(text)
                + " can be read two ways; --date-order dmy puts the day first, and --date-order mdy the month");
    }

    private static String time(Matcher time) {
        int hour = number(time, 2);
        if (time.group(6) != null) {
            if (hour > 12) {
                throw new DateTimeException("the hour does not go with " + time.group(6));
            }
            hour = hour % 12 + (time.group(6).equals("pm") ? 12 : 0);
        }
        int nanos = Integer.parseInt((requireNonNullElse(time.group(5), "") + "000000000").substring(0, 9));
        String zone = time.group(7);
        return LocalTime.of(hour, number(time, 3), number(time, 4), nanos).format(DateTimeFormatter.ISO_LOCAL_TIME)
                + (zone == null
                        ? ""
                        : Character.isLetter(zone.charAt(0))
                                ? "Z"
                                : ZoneOffset.of(zone).getId());
    }

    private static int number(Matcher match, int group) {
        return Integer.parseInt(requireNonNullElse(match.group(group), "0"));
    }
}
