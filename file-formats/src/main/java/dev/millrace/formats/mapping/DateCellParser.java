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
import java.time.YearMonth;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Parses the dates of one column. Unambiguous dates such as 31/01/2024 decide the order for those such as 01/02/2024.
 */
public final class DateCellParser {
    private static final Pattern TIME = Pattern.compile(
            "(.+?)(?:t|,? +)(\\d{1,2}):(\\d\\d)(?::(\\d\\d)(?:[.,](\\d{1,9}))?)? *([ap]m)? *(z|utc|gmt|[+-]\\d\\d(?::?\\d\\d)?)?");
    private static final Pattern YEAR_FIRST =
            Pattern.compile("(\\d{4})(?:[-/.年] ?(\\d{1,2})[-/.月] ?(\\d{1,2})[.日]?|(\\d\\d)(\\d\\d))");
    private static final Pattern YEAR_LAST =
            Pattern.compile("(\\d{1,2})[-/.] ?(\\d{1,2})[-/.] ?(\\d{4}|\\d\\d)(?!\\d)");
    private static final Pattern YEAR_MONTH = Pattern.compile("(\\d{4})(?:[-/.m年] ?(\\d{1,2})月?|(\\d\\d))");
    private static final Pattern MONTH_YEAR = Pattern.compile("(\\d{1,2})[-/.] ?(\\d{4})");
    private static final Pattern MONTH_NAME_YEAR = Pattern.compile("([a-z]{3,9})\\.?[-/, ]+'?(\\d{4}|\\d\\d)");
    private static final Pattern MONTH_NAME = Pattern.compile(
            "(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
                    + "(?:(\\d{1,2})(?:st|nd|rd|th|\\.)?[-/ ]*([a-z]{3,9})\\.?|([a-z]{3,9})\\.?[-/ ]+(\\d{1,2})(?:st|nd|rd|th)?)[-/, ]+'?(\\d{4}|\\d\\d)");
    private static final int MONTHS = 12;

    private final @Nullable DateOrder configuredOrder;

    /** By separator, as those who write 1/31/2024 do not write 01.02.2024. */
    private final Map<String, Set<DateOrder>> observedOrders = new HashMap<>();

    private final @Nullable Integer firstYear;

    public DateCellParser(@Nullable DateOrder configuredOrder, @Nullable Integer firstYear) {
        this.firstYear = firstYear;
        this.configuredOrder = configuredOrder;
    }

    void observe(String text) {
        Matcher date = YEAR_LAST.matcher(normalize(text));
        if (date.lookingAt() && (number(date, 1) > MONTHS) != (number(date, 2) > MONTHS)) {
            observedOrders
                    .computeIfAbsent(separators(date), unused -> EnumSet.noneOf(DateOrder.class))
                    .add(number(date, 1) > MONTHS ? DateOrder.DMY : DateOrder.MDY);
        }
    }

    /** A date, a date with a time, a month or a year. */
    public Value parse(String text) {
        String normalized = normalize(text);
        Matcher time = TIME.matcher(normalized);
        try {
            YearMonth month = month(normalized, text);
            if (month != null) {
                return Value.typed(month.toString(), Vocabulary.XSD + "gYearMonth");
            } else if (normalized.matches("[12]\\d{3}")) {
                return Value.typed(normalized, Vocabulary.XSD + "gYear");
            }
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

    private @Nullable YearMonth month(String normalized, String text) {
        Matcher month = YEAR_MONTH.matcher(normalized);
        // Six digits alone could as well be a day with a year of two digits.
        if (month.matches() && (month.group(2) != null || (firstYear == null && normalized.matches("(19|20).*")))) {
            return YearMonth.of(number(month, 1), number(month, month.group(2) != null ? 2 : 3));
        } else if (month.usePattern(MONTH_YEAR).matches()) {
            return YearMonth.of(number(month, 2), number(month, 1));
        }
        Month named = month.usePattern(MONTH_NAME_YEAR).matches() ? monthNamed(month.group(1)) : null;
        return named == null ? null : YearMonth.of(year(month.group(2), text), named);
    }

    private static @Nullable Month monthNamed(String start) {
        return Stream.of(Month.values())
                .filter(month -> month.name().startsWith(start.toUpperCase(Locale.ROOT)))
                .findFirst()
                .orElse(null);
    }

    private int year(String digits, String text) {
        if (digits.length() > 2) {
            return Integer.parseInt(digits);
        } else if (firstYear == null) {
            throw Problem.invalid(
                    Problem.quote(text)
                            + " has a year of two digits, which leaves its century open; --first-year 1950 reads such years as 1950 to 2049");
        }
        return firstYear + Math.floorMod(Integer.parseInt(digits) - firstYear, 100);
    }

    private LocalDate date(String normalized, String text) {
        Matcher date = YEAR_FIRST.matcher(normalized);
        if (date.matches()) {
            int month = date.group(2) != null ? 2 : 4;
            return LocalDate.of(number(date, 1), number(date, month), number(date, month + 1));
        } else if (date.usePattern(YEAR_LAST).matches()) {
            boolean shortYear = date.group(3).length() == 2;
            if (shortYear && configuredOrder == DateOrder.YMD) {
                return LocalDate.of(year(date.group(1), text), number(date, 2), number(date, 3));
            }
            int year = year(date.group(3), text);
            if (shortYear
                    && configuredOrder == null
                    && (number(date, 1) > 31 || normalized.matches("\\d\\d-(0\\d|1[0-2])-([0-2]\\d|3[01])"))) {
                throw Problem.invalid(Problem.quote(text)
                        + " may have its year first or last; say which with --date-order ymd, dmy or mdy");
            }
            boolean dayFirst = dayFirst(date, text);
            return LocalDate.of(year, number(date, dayFirst ? 2 : 1), number(date, dayFirst ? 1 : 2));
        } else if (date.usePattern(MONTH_NAME).matches()) {
            boolean dayFirst = date.group(1) != null;
            Month month = monthNamed(date.group(dayFirst ? 2 : 3));
            if (month != null) {
                return LocalDate.of(year(date.group(5), text), month, number(date, dayFirst ? 1 : 4));
            }
        }
        throw Problem.invalid(
                Problem.quote(text)
                        + (normalized.matches("\\d{5}([.,]\\d+)?")
                                ? " looks like a spreadsheet's serial number, which counts from 1900 or from 1904; format the column as dates and save it again"
                                : " is not a date; if it stands for no value, name it with --null, or else leave out --type to keep the column as text"));
    }

    private static String separators(Matcher date) {
        return date.group().replaceAll("[\\d ]", "");
    }

    private boolean dayFirst(Matcher date, String text) {
        int first = number(date, 1);
        int second = number(date, 2);
        Set<DateOrder> orders = observedOrders.getOrDefault(separators(date), Set.of());
        if (configuredOrder != null && configuredOrder != DateOrder.YMD) {
            return configuredOrder == DateOrder.DMY;
        } else if (first > MONTHS || second > MONTHS || first == second) {
            return first > MONTHS;
        } else if (orders.size() == 1) {
            return orders.contains(DateOrder.DMY);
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
