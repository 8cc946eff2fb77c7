package dev.millrace.annotations.model;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.views.Postings;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Parses W3C Media Fragments. Each unit is a separate coordinate space, because converting between units needs the
 * media file.
 */
public final class MediaFragments {
    private static final String NUMBER = "[-+]?(?:\\d{1,30}(?:\\.\\d{0,40})?|\\.\\d{1,40})(?:[eE][-+]?\\d{1,2})?";
    private static final Pattern AREA =
            Pattern.compile("(?:(pixel|percent):)?(N),(N),(N),(N)".replace("N", " *" + NUMBER));
    private static final Pattern SPAN =
            Pattern.compile("(?:(npt|clock|smpte(?:-25|-30|-30-drop)?):)?([^,]*)(?:,([^,]+))?");
    private static final Pattern SECONDS = Pattern.compile(NUMBER);
    private static final Pattern PLAY_TIME = Pattern.compile("(?:(\\d{1,9}):)?([0-5]?\\d):([0-5]\\d(?:\\.\\d{0,40})?)");
    private static final Pattern TIME_CODE =
            Pattern.compile("(\\d{1,9}):([0-5]\\d):([0-5]\\d)(?::(\\d\\d(?:\\.\\d\\d)?))?");

    private MediaFragments() {}

    /** The regions in a URI fragment. Anything else in it is ignored. */
    static List<Postings.BoundingBox> regions(String fragment) {
        List<Postings.BoundingBox> regions = new ArrayList<>();
        for (String pair : fragment.replaceFirst("^#", "").split("&")) {
            String value = pair.substring(pair.indexOf('=') + 1)
                    .replaceAll("(?i)%2C", ",")
                    .replaceAll("(?i)%3A", ":")
                    .replaceAll("(?i)%2B", "+");
            Postings.BoundingBox region = pair.startsWith("xywh=")
                    ? parseSpatial(value)
                    : pair.startsWith("t=") ? parseTemporal(value) : null;
            if (region != null) {
                regions.add(region);
            }
        }
        return regions;
    }

    /**
     * Parses the value of {@code xywh}; null if it is invalid. Width and height may be negative, as viewers send them
     * when the user drags towards the origin.
     */
    public static Postings.@Nullable BoundingBox parseSpatial(String value) {
        Matcher area = AREA.matcher(value);
        if (!area.matches()) {
            return null;
        }
        double[] bounds = new double[4];
        for (int axis = 0; axis < 2; axis++) {
            // Added as decimals, so that 0.1 + 0.2 only touches 0.3.
            BigDecimal start = new BigDecimal(area.group(2 + axis).strip());
            BigDecimal end = start.add(new BigDecimal(area.group(4 + axis).strip()));
            bounds[2 * axis] = start.min(end).doubleValue();
            bounds[2 * axis + 1] = start.max(end).doubleValue();
        }
        return new Postings.BoundingBox(requireNonNullElse(area.group(1), "pixel"), bounds);
    }

    /** Parses the value of {@code t} to seconds; null if it is invalid. A missing start or end is unbounded. */
    public static Postings.@Nullable BoundingBox parseTemporal(String value) {
        Matcher span = SPAN.matcher(value);
        if (!span.matches() || (span.group(2).isEmpty() && span.group(3) == null)) {
            return null;
        }
        String unit = requireNonNullElse(span.group(1), "npt");
        boolean clock = unit.equals("clock");
        double start = span.group(2).isEmpty() ? (clock ? -Double.MAX_VALUE : 0) : seconds(unit, span.group(2));
        double end = span.group(3) == null ? Double.MAX_VALUE : seconds(unit, span.group(3));
        return start <= end ? new Postings.BoundingBox(clock ? "clock" : "npt", start, end) : null;
    }

    /** NaN if the text is not a time. */
    private static double seconds(String unit, String time) {
        if (unit.equals("clock")) {
            Instant instant = AnnotationTimes.parse(time);
            return instant == null ? Double.NaN : instant.getEpochSecond() + instant.getNano() / 1e9;
        }
        boolean frames = unit.startsWith("smpte");
        if (!frames && SECONDS.matcher(time).matches()) {
            return Double.parseDouble(time);
        }
        Matcher parts = (frames ? TIME_CODE : PLAY_TIME).matcher(time);
        if (!parts.matches()) {
            return Double.NaN;
        }
        long minutes = Long.parseLong(requireNonNullElse(parts.group(1), "0")) * 60 + Long.parseLong(parts.group(2));
        double seconds = new BigDecimal(parts.group(3))
                .add(BigDecimal.valueOf(minutes * 60))
                .doubleValue();
        return frames && parts.group(4) != null
                ? seconds + Double.parseDouble(parts.group(4)) / (unit.equals("smpte-25") ? 25 : 30)
                : seconds;
    }
}
