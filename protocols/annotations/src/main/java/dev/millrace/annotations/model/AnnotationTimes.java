package dev.millrace.annotations.model;

import static java.util.Objects.requireNonNullElse;

import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.format.ResolverStyle;
import java.time.temporal.TemporalAccessor;
import java.time.temporal.TemporalQueries;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** Parses the timestamps in annotations and in search parameters. */
public final class AnnotationTimes {
    private static final DateTimeFormatter LENIENT = new DateTimeFormatterBuilder()
            .parseCaseInsensitive()
            .append(DateTimeFormatter.ISO_LOCAL_DATE)
            .optionalStart()
            .appendLiteral('T')
            .append(DateTimeFormatter.ISO_LOCAL_TIME)
            .optionalEnd()
            .appendPattern("[XXX][XX][X]")
            .toFormatter(Locale.ROOT)
            .withResolverStyle(ResolverStyle.STRICT);

    private AnnotationTimes() {}

    /**
     * Parses an ISO 8601 date or date-time, in UTC unless it has an offset; null if it is invalid. A space is read as
     * the plus of an offset, which is how it arrives in a query that did not percent-encode it.
     */
    public static @Nullable Instant parse(String text) {
        try {
            TemporalAccessor parsed = LENIENT.parse(text.replace(' ', '+'));
            LocalTime time = requireNonNullElse(parsed.query(TemporalQueries.localTime()), LocalTime.MIDNIGHT);
            ZoneOffset offset = requireNonNullElse(parsed.query(TemporalQueries.offset()), ZoneOffset.UTC);
            return LocalDate.from(parsed).atTime(time).toInstant(offset);
        } catch (DateTimeException e) {
            return null;
        }
    }
}
