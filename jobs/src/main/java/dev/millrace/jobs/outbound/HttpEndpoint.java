package dev.millrace.jobs.outbound;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A URL that a job calls.
 *
 * @param login the name of the login to use, if any
 * @param idleTimeout how long the server may send nothing
 */
public record HttpEndpoint(URI url, @Nullable String login, Duration idleTimeout) {
    static final Duration DEFAULT_IDLE_TIMEOUT = Duration.ofSeconds(60);
    private static final long MAX_TIMEOUT_SECONDS = 3_600;

    /** Reads {@code Url}, {@code TokenProvider} and {@code TimeOut} of a stage whose member names are in lower case. */
    public static HttpEndpoint parse(Json.Obj members) {
        long seconds = members.integer("timeout", 0);
        if (seconds < 0 || seconds > MAX_TIMEOUT_SECONDS) {
            throw Problem.invalid("'TimeOut' must be from 1 to " + MAX_TIMEOUT_SECONDS + " seconds, not " + seconds);
        }
        if (members.get("password") != null) {
            throw Problem.invalid("a job holds no 'Password'; add a login and name it in 'TokenProvider'");
        }
        URI url = OutboundUrls.parse(members.requiredText("url"));
        String login = members.text("tokenprovider");
        return new HttpEndpoint(
                url,
                login == null || login.isEmpty() ? null : login,
                seconds == 0 ? DEFAULT_IDLE_TIMEOUT : Duration.ofSeconds(seconds));
    }

    /** The members that {@link #parse} reads, and these. */
    public static List<String> members(String... more) {
        return Stream.concat(Stream.of("Url", "TokenProvider", "TimeOut"), Stream.of(more))
                .toList();
    }

    /** Logins belong to the whole hub, and whoever chooses the URL receives their secrets. */
    public JobAccess access() {
        return login == null ? JobAccess.NONE : JobAccess.NONE.withHubAdmin();
    }

    public boolean hasParameter(String name) {
        return ("&" + url.getRawQuery()).contains("&" + name + "=");
    }

    /** Replaces any query parameter of that name. */
    public HttpEndpoint withParameter(String name, String value) {
        String query = Stream.concat(
                        Arrays.stream(requireNonNullElse(url.getRawQuery(), "").split("&", -1))
                                .filter(pair -> !pair.isEmpty() && !pair.startsWith(name + "=")),
                        Stream.of(name + "=" + URLEncoder.encode(value, UTF_8)))
                .collect(Collectors.joining("&"));
        return new HttpEndpoint(URI.create(OutboundUrls.withoutQuery(url) + "?" + query), login, idleTimeout);
    }
}
