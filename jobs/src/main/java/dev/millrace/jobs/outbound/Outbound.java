package dev.millrace.jobs.outbound;

import dev.millrace.platform.Platform;
import dev.millrace.schemas.problem.Problem;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Calls other servers: with a login, through redirects, and within time-outs. */
public final class Outbound {
    /** The detail of a refusal that holds the other server's status. */
    public static final String STATUS = "remoteStatus";

    private static final int MOST_REDIRECTS = 5;

    private final Platform platform;
    private final Logins logins;

    public Outbound(Platform platform, Logins logins) {
        this.platform = platform;
        this.logins = logins;
    }

    /**
     * Gives an answer of status 2xx, which the caller closes, or throws a {@link Problem}.
     *
     * @param body JSON to post, or null for a GET
     * @param check gives the call up by throwing
     */
    public Exchange call(Endpoint endpoint, Map<String, String> headers, byte @Nullable [] body, Runnable check) {
        URI url = endpoint.url();
        boolean trusted = !endpoint.login().isEmpty();
        boolean renewed = false;
        for (int redirects = 0; ; ) {
            HttpRequest.Builder request = HttpRequest.newBuilder(url)
                    .header("Accept", "application/json")
                    .header("User-Agent", "Millrace");
            headers.forEach(request::header);
            if (body != null) {
                request.header("Content-Type", "application/json").POST(HttpRequest.BodyPublishers.ofByteArray(body));
            }
            if (trusted) {
                request.header("Authorization", logins.authorization(endpoint.login(), check));
            }
            Exchange answer = Exchange.make(platform, request.build(), endpoint.patience(), check);
            if (answer.status() / 100 == 2) {
                return answer;
            }
            try (answer) {
                if (answer.status() == 401 && trusted && !renewed && logins.dropToken(endpoint.login())) {
                    renewed = true;
                } else if (redirects(answer, body != null) && redirects++ < MOST_REDIRECTS) {
                    url = location(url, answer);
                    trusted &= Targets.sameOrigin(endpoint.url(), url);
                } else {
                    throw refusal(answer, endpoint);
                }
            }
        }
    }

    /** Only 307 and 308 ask for a POST to be made again; after the others its entities would be lost. */
    private static boolean redirects(Exchange answer, boolean post) {
        int status = answer.status();
        return !answer.headers("Location").isEmpty()
                && (status == 307 || status == 308 || (!post && status >= 301 && status <= 303));
    }

    private static URI location(URI from, Exchange answer) {
        try {
            return Targets.parse(from.resolve(answer.headers("Location").get(0)).toString());
        } catch (IllegalArgumentException e) {
            throw Problem.unavailable(answer.describe() + " redirected to a malformed URL");
        } catch (Problem problem) {
            throw problem.at(answer.describe() + " redirected");
        }
    }

    /** A server may repeat what it was sent, so its words are left out where that was a login. */
    private static Problem refusal(Exchange answer, Endpoint endpoint) {
        String words = endpoint.login().isEmpty() ? answer.excerpt() : "";
        return new Problem(
                Problem.Kind.UNAVAILABLE,
                answer.describe() + " answered " + answer.status()
                        + (words.isEmpty() ? "" : ": " + Problem.quote(words)),
                Map.of(STATUS, answer.status()));
    }
}
