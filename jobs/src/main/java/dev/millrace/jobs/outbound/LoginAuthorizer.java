package dev.millrace.jobs.outbound;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.Base64;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Turns a login into an {@code Authorization} header. It fetches OAuth access tokens and caches them on this node. */
public final class LoginAuthorizer {
    private static final long DEFAULT_TOKEN_SECONDS = 300;

    private record CachedToken(Login login, String authorization, Deadline renewal) {}

    private final LoginRepository logins;
    private final OutboundTransport transport;
    private final Map<String, CachedToken> tokens = new ConcurrentHashMap<>();

    public LoginAuthorizer(LoginRepository logins, OutboundTransport transport) {
        this.logins = logins;
        this.transport = transport;
    }

    String authorization(String name, Runnable cancellationCheck) {
        Login login = logins.get(name);
        try {
            if (!login.usesClientCredentials()) {
                return login.type().equals("basic")
                        ? basic(login.value("user"), login.value("password"))
                        : bearer(login.value("token"));
            }
            CachedToken token = tokens.get(LoginRepository.key(name));
            if (token == null || !token.login.equals(login) || token.renewal.isExpired()) {
                token = fetchToken(login, cancellationCheck);
                tokens.put(LoginRepository.key(name), token);
            }
            return token.authorization;
        } catch (Problem problem) {
            throw problem.at("the login " + Problem.quote(name));
        }
    }

    /** Returns whether the login had a cached token. */
    public boolean evictToken(String name) {
        return tokens.remove(LoginRepository.key(name)) != null;
    }

    /** An issuer takes the client's credentials either in the form or in a header, and does not say which. */
    private CachedToken fetchToken(Login login, Runnable cancellationCheck) {
        try (OutboundResponse response = requestToken(login, true, cancellationCheck)) {
            if (response.status() != 400 && response.status() != 401) {
                return parseToken(login, response);
            }
        }
        try (OutboundResponse response = requestToken(login, false, cancellationCheck)) {
            return parseToken(login, response);
        }
    }

    private OutboundResponse requestToken(Login login, boolean credentialsInForm, Runnable cancellationCheck) {
        Map<String, String> form = new TreeMap<>(Map.of("grant_type", "client_credentials"));
        putIfGiven(form, "grant_type", login.optionalValue("grantType"));
        putIfGiven(form, "audience", login.optionalValue("audience"));
        putIfGiven(form, "scope", login.optionalValue("scope"));
        HttpRequest.Builder request = HttpRequest.newBuilder(OutboundUrls.parse(login.value("endpoint")))
                .header("Accept", "application/json")
                .header("Content-Type", "application/x-www-form-urlencoded");
        if (credentialsInForm) {
            putIfGiven(form, "client_id", login.value("key"));
            putIfGiven(form, "client_secret", login.value("secret"));
        } else {
            request.header(
                    "Authorization",
                    basic(
                            URLEncoder.encode(login.value("key"), UTF_8),
                            URLEncoder.encode(login.value("secret"), UTF_8)));
        }
        String body = form.entrySet().stream()
                .map(field -> field.getKey() + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
        return transport.send(
                request.POST(HttpRequest.BodyPublishers.ofString(body)).build(),
                HttpEndpoint.DEFAULT_IDLE_TIMEOUT,
                cancellationCheck);
    }

    private static void putIfGiven(Map<String, String> form, String field, @Nullable String value) {
        if (value != null && !value.isEmpty()) {
            form.put(field, value);
        }
    }

    private static CachedToken parseToken(Login login, OutboundResponse response) {
        if (response.status() != 200) {
            throw Problem.unavailable(response.describe() + " answered " + response.status());
        }
        try {
            Json.Obj json = response.readJson().asObject("token");
            long seconds = json.get("expires_in") instanceof Json.Number number
                            && number.digits().matches("\\d{1,8}")
                    ? Long.parseLong(number.digits())
                    : DEFAULT_TOKEN_SECONDS;
            // The token is renewed after 90% of its lifetime.
            Deadline renewal = Deadline.after(Duration.ofMillis(seconds * 900));
            return new CachedToken(login, bearer(json.requiredText("access_token")), renewal);
        } catch (Problem unreadable) {
            throw Problem.unavailable(response.describe() + " gave no usable 'access_token'");
        }
    }

    private static String basic(String user, String password) {
        return "Basic " + Base64.getEncoder().encodeToString((user + ":" + password).getBytes(UTF_8));
    }

    private static String bearer(String token) {
        if (!token.matches("[!-~]+")) {
            throw Problem.invalid("the token has characters that a header cannot carry");
        }
        return "Bearer " + token;
    }
}
