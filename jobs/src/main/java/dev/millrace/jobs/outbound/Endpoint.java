package dev.millrace.jobs.outbound;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Arrays;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * A URL that a job calls.
 *
 * @param login the name of the login to use, or empty
 * @param patience for how long the server may be silent
 */
public record Endpoint(URI url, String login, Duration patience) {
    static final Duration USUAL_PATIENCE = Duration.ofSeconds(60);
    private static final long MOST_SECONDS = 3_600;

    /** Reads a source, a sink or a transform whose member names are in lower case. */
    public static Endpoint read(Json.Obj json) {
        long seconds = json.integer("timeout", 0);
        if (seconds < 0 || seconds > MOST_SECONDS) {
            throw Problem.invalid("'TimeOut' must be from 1 to " + MOST_SECONDS + " seconds, not " + seconds);
        }
        if (json.get("password") != null) {
            throw Problem.invalid("a job holds no 'Password'; add a login and name it in 'TokenProvider'");
        }
        return new Endpoint(
                Targets.parse(json.requiredText("url")),
                requireNonNullElse(json.text("tokenprovider"), ""),
                seconds == 0 ? USUAL_PATIENCE : Duration.ofSeconds(seconds));
    }

    public boolean hasParameter(String name) {
        return ("&" + url.getRawQuery()).contains("&" + name + "=");
    }

    /** With a query parameter, in place of any of that name. */
    public Endpoint with(String name, String value) {
        String query = Stream.concat(
                        Arrays.stream(requireNonNullElse(url.getRawQuery(), "").split("&", -1))
                                .filter(pair -> !pair.isEmpty() && !pair.startsWith(name + "=")),
                        Stream.of(name + "=" + URLEncoder.encode(value, UTF_8)))
                .collect(Collectors.joining("&"));
        return new Endpoint(URI.create(Targets.shown(url) + "?" + query), login, patience);
    }
}
