package dev.millrace.jobs.outbound;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.problem.Problem;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The HTTP client of jobs: it adds the login's credentials and follows redirects. A call returns a 2xx response, which the
 * caller closes, or throws a {@link Problem}. Its {@code cancellationCheck} cancels it by throwing.
 */
public final class OutboundClient {
    /** The detail of a {@link Problem} that holds the other server's status code. */
    public static final String STATUS_DETAIL = "remoteStatus";

    private static final int MAX_REDIRECTS = 5;

    private final OutboundTransport transport;
    private final LoginAuthorizer authorizer;

    public OutboundClient(OutboundTransport transport, LoginAuthorizer authorizer) {
        this.transport = transport;
        this.authorizer = authorizer;
    }

    public OutboundResponse get(HttpEndpoint endpoint, Runnable cancellationCheck) {
        return send(endpoint, Map.of(), null, cancellationCheck);
    }

    public OutboundResponse post(
            HttpEndpoint endpoint, Map<String, String> headers, byte[] json, Runnable cancellationCheck) {
        return send(endpoint, headers, json, cancellationCheck);
    }

    private OutboundResponse send(
            HttpEndpoint endpoint, Map<String, String> headers, byte @Nullable [] body, Runnable cancellationCheck) {
        URI url = endpoint.url();
        String login = endpoint.login();
        // The other server may be slow.
        MemoryLease.endStep();
        boolean tokenRenewed = false;
        for (int redirects = 0; ; ) {
            HttpRequest.Builder request = HttpRequest.newBuilder(url)
                    .header("Accept", "application/json")
                    .header("User-Agent", "Millrace");
            headers.forEach(request::header);
            if (body != null) {
                request.header("Content-Type", "application/json").POST(HttpRequest.BodyPublishers.ofByteArray(body));
            }
            if (login != null) {
                request.header("Authorization", authorizer.authorization(login, cancellationCheck));
            }
            OutboundResponse response = transport.send(request.build(), endpoint.idleTimeout(), cancellationCheck);
            if (response.status() / 100 == 2) {
                return response;
            }
            try (response) {
                if (response.status() == 401 && login != null && !tokenRenewed && authorizer.evictToken(login)) {
                    tokenRenewed = true;
                } else if (isRedirect(response, body != null) && redirects++ < MAX_REDIRECTS) {
                    url = location(url, response);
                    if (!OutboundUrls.sameOrigin(endpoint.url(), url)) {
                        // Another origin gets no credentials, and neither does any later hop.
                        login = null;
                    }
                } else {
                    throw failure(response, endpoint);
                }
            }
        }
    }

    /** Only 307 and 308 repeat a POST. Following another redirect would lose its entities. */
    private static boolean isRedirect(OutboundResponse response, boolean post) {
        int status = response.status();
        return !response.headers("Location").isEmpty()
                && (status == 307 || status == 308 || (!post && status >= 301 && status <= 303));
    }

    private static URI location(URI from, OutboundResponse response) {
        try {
            return OutboundUrls.parse(
                    from.resolve(response.headers("Location").get(0)).toString());
        } catch (IllegalArgumentException e) {
            throw Problem.unavailable(response.describe() + " redirected to a malformed URL");
        } catch (Problem problem) {
            throw problem.at(response.describe() + " redirected");
        }
    }

    /** A server may echo the credentials that it was sent, so its body is quoted only if the endpoint has no login. */
    private static Problem failure(OutboundResponse response, HttpEndpoint endpoint) {
        String message = response.describe() + " answered " + response.status();
        String excerpt = endpoint.login() == null ? response.excerpt() : null;
        return new Problem(
                Problem.Kind.UNAVAILABLE,
                excerpt == null || excerpt.isEmpty() ? message : message + ": " + Problem.quote(excerpt),
                Map.of(STATUS_DETAIL, response.status()));
    }
}
