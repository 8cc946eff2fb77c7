package dev.millrace.web.oauth;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.PercentCoding;
import dev.millrace.web.http.ProblemDocuments;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.net.URLDecoder;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The token endpoint of OAuth 2 for client credentials, and the metadata by which clients find it. */
public final class TokenRoutes {
    private static final int MAX_FORM_BYTES = 64 << 10;
    static final String PATH = "/security/token";

    private static final int MAX_FAILURES = 30;
    private static final Duration FAILURE_WINDOW = Duration.ofMinutes(1);

    /** RFC 7523's name, and the one that MIMIRO's clients send in its place. */
    private static final Set<String> ASSERTION_TYPES = Set.of(
            "urn:ietf:params:oauth:client-assertion-type:jwt-bearer", "urn:ietf:params:oauth:grant-type:jwt-bearer");

    /** Whom a request claims to be, and the check of that claim. */
    private record Attempt(String id, Supplier<@Nullable OAuthClient> check) {}

    private final String publicUrl;
    private final Catalogue catalogue;
    private final AuthenticationSettings settings;
    private final ClientAuthenticator credentials;
    private final TokenIssuer tokens;
    private final Cache<String, AtomicInteger> failures = Caffeine.newBuilder()
            .maximumSize(50_000)
            .expireAfterWrite(FAILURE_WINDOW)
            .build();

    public TokenRoutes(
            String publicUrl,
            Catalogue catalogue,
            AuthenticationSettings settings,
            ClientAuthenticator credentials,
            TokenIssuer tokens) {
        this.publicUrl = publicUrl;
        this.catalogue = catalogue;
        this.settings = settings;
        this.credentials = credentials;
        this.tokens = tokens;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .POST(PATH, handlers.anonymous(this::token))
                .GET("/.well-known/openid-configuration", handlers.anonymous(this::metadata))
                .build();
    }

    private Reply metadata(RequestContext call) {

        return Reply.json(Json.object(
                "issuer",
                publicUrl,
                "token_endpoint",
                publicUrl + PATH,
                "grant_types_supported",
                List.of("client_credentials"),
                "token_endpoint_auth_methods_supported",
                List.of("client_secret_basic", "client_secret_post", "private_key_jwt")));
    }

    private Reply token(RequestContext call) {
        try {
            Map<String, List<String>> form = form(call);
            String type = field(form, "grant_type");
            if (!"client_credentials".equals(type)) {
                return refusal(
                        400,
                        type == null ? "invalid_request" : "unsupported_grant_type",
                        "the body must be a form with grant_type=client_credentials");
            }
            // Some clients cannot work without a token, so a hub that needs none gives one that grants nothing.
            OAuthClient client = settings.enabled()
                    ? authenticate(call, attempt(call, form))
                    : OAuthClient.builtIn(Caller.ANYONE.name());
            return Reply.json(Json.object(
                            "access_token", tokens.issue(client),
                            "token_type", "Bearer",
                            "expires_in", settings.tokenLifetime().toSeconds()))
                    .header("Cache-Control", "no-store")
                    .header("Pragma", "no-cache");
        } catch (Problem problem) {
            return switch (problem.kind()) {
                case INVALID -> refusal(400, "invalid_request", problem.getMessage());
                case UNAUTHENTICATED ->
                    refusal(401, "invalid_client", problem.getMessage())
                            .header("WWW-Authenticate", basic(call) == null ? null : "Basic realm=\"millrace\"");
                default -> throw problem;
            };
        }
    }

    private OAuthClient authenticate(RequestContext call, Attempt attempt) {
        String source = call.remoteAddress() + " " + Problem.quote(attempt.id);
        AtomicInteger failed = failures.getIfPresent(source);
        if (failed != null && failed.get() >= MAX_FAILURES) {
            throw new Problem(
                    Problem.Kind.OVERLOADED,
                    "too many wrong credentials for this client have come from this address; wait a minute");
        }
        catalogue.sync();
        OAuthClient client = null;
        try {
            client = attempt.check.get();
            if (client == null) {
                throw TokenHolder.unauthenticated(
                        "the client is unknown, or its secret or assertion is wrong or has expired");
            }
            return client;
        } finally {
            if (client == null) {
                failures.asMap()
                        .computeIfAbsent(source, unused -> new AtomicInteger())
                        .incrementAndGet();
                call.audit("client", attempt.id.substring(0, Math.min(256, attempt.id.length())));
            }
        }
    }

    private Attempt attempt(RequestContext call, Map<String, List<String>> form) {
        String assertion = field(form, "client_assertion");
        String basic = basic(call);
        if (assertion != null) {
            String type = field(form, "client_assertion_type");
            if (type == null || !ASSERTION_TYPES.contains(type)) {
                throw Problem.invalid(
                        "'client_assertion_type' must be urn:ietf:params:oauth:client-assertion-type:jwt-bearer");
            }
            String id = JwtVerification.unverifiedClaim(assertion, "sub");
            if (id == null) {
                return new Attempt("(unnamed)", () -> null);
            }
            return new Attempt(id, () -> credentials.byAssertion(id, assertion));
        } else if (basic != null) {
            return basicAttempt(basic);
        }
        String id = field(form, "client_id");
        if (id == null) {
            throw TokenHolder.unauthenticated(
                    "send HTTP Basic credentials, 'client_id' with 'client_secret', or 'client_assertion'");
        }
        List<String> secret = Stream.ofNullable(field(form, "client_secret")).toList();
        return new Attempt(id, () -> credentials.bySecret(id, secret));
    }

    /** RFC 6749 has both halves form-encoded first. Many clients leave that out, so a secret is tried both ways. */
    private Attempt basicAttempt(String encoded) {
        String[] halves;
        try {
            halves = new String(Base64.getDecoder().decode(encoded), UTF_8).split(":", 2);
        } catch (IllegalArgumentException e) {
            halves = new String[0];
        }
        if (halves.length != 2) {
            throw Problem.invalid("Basic credentials are the Base64 of ID:SECRET");
        }
        String id = credentials.knows(halves[0]) ? halves[0] : formDecoded(halves[0]);
        List<String> spellings =
                Stream.of(formDecoded(halves[1]), halves[1]).distinct().toList();
        return new Attempt(id, () -> credentials.bySecret(id, spellings));
    }

    private static String formDecoded(String text) {
        try {
            return URLDecoder.decode(text, UTF_8);
        } catch (IllegalArgumentException e) {
            return text;
        }
    }

    private static @Nullable String basic(RequestContext call) {
        String header = requireNonNullElse(call.header("Authorization"), "");
        return header.regionMatches(true, 0, "Basic ", 0, 6)
                ? header.substring(6).strip()
                : null;
    }

    private static Map<String, List<String>> form(RequestContext call) {
        String form = new String(call.bytes(MAX_FORM_BYTES), ISO_8859_1);
        try {
            return PercentCoding.parameters(form);
        } catch (Problem quotesTheSecret) {
            throw Problem.invalid("the body must be a form in percent-encoded UTF-8");
        }
    }

    /** An empty value counts as none. */
    private static @Nullable String field(Map<String, List<String>> form, String name) {
        List<String> values = form.getOrDefault(name, List.of());
        if (values.size() > 1) {
            throw Problem.invalid("the field " + Problem.quote(name) + " is there more than once");
        }
        return values.isEmpty() || values.get(0).isEmpty() ? null : values.get(0);
    }

    private static Reply refusal(int status, String error, String message) {
        return ProblemDocuments.document(status, message, Map.of("error", error, "error_description", message));
    }
}
