package dev.millrace.jobs.outbound;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Handler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.routing.Handlers;
import java.net.URLEncoder;
import java.net.http.HttpRequest;
import java.time.Duration;
import java.util.Base64;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The hub's logins at other servers: their routes, and the tokens that this node has got with them. */
public final class Logins {
    /** The kind of their catalogue entries, which are named in lower case. */
    public static final String KIND = "login";

    private static final String ONE = "/provider/login/{name}";
    private static final long USUAL_TOKEN_SECONDS = 300;

    private record Issued(Login login, String authorization, Deadline renewal) {}

    private final Platform platform;
    private final Catalogue catalogue;
    private final Map<String, Issued> tokens = new ConcurrentHashMap<>();

    public Logins(Platform platform) {
        this.platform = platform;
        this.catalogue = platform.catalogue();
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(
                        "/provider/logins",
                        handlers.blocking(admin(call -> Reply.json(catalogue.list(KIND).values().stream()
                                .map(json -> stored(json).json(true))
                                .toList()))))
                .POST(
                        "/provider/logins",
                        handlers.blocking(
                                admin(call -> put(call, body(call).lowerCased().requiredText("name")))))
                .GET(
                        ONE,
                        handlers.blocking(
                                admin(call -> Reply.json(get(call.path("name")).json(true)))))
                .POST(
                        ONE,
                        handlers.blocking(
                                admin(call -> put(call, get(call.path("name")).name()))))
                .DELETE(ONE, handlers.blocking(admin(this::delete)))
                .build();
    }

    private static Handler admin(Handler handler) {
        return call -> {
            call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
            return handler.handle(call);
        };
    }

    /** The parser's own words quote what it stumbled on, which may be a secret. */
    private static Json.Obj body(Call call) {
        try {
            return call.jsonObject();
        } catch (Problem problem) {
            Matcher place = Pattern.compile("line \\d+, column \\d+").matcher(problem.getMessage());
            throw new Problem(
                    problem.kind(), "a login must be one JSON object" + (place.find() ? "; see " + place.group() : ""));
        }
    }

    private Reply put(Call call, String name) {
        Json.Obj body = body(call);
        call.audit("login", name);
        catalogue.change(edit ->
                edit.put(KIND, key(name), Login.read(name, body, find(name)).json(false)));
        return Reply.empty(200);
    }

    private Reply delete(Call call) {
        String key = key(get(call.path("name")).name());
        catalogue.change(edit -> edit.remove(KIND, key));
        tokens.remove(key);
        return Reply.empty(200);
    }

    private static String key(String name) {
        return name.toLowerCase(Locale.ROOT);
    }

    private static Login stored(Json.Obj json) {
        return Login.read(json.requiredText("name"), json, null);
    }

    private @Nullable Login find(String name) {
        Json.Obj json = catalogue.get(KIND, key(name));
        return json == null ? null : stored(json);
    }

    private Login get(String name) {
        Login login = find(name);
        if (login == null) {
            throw Problem.notFound("there is no login " + Problem.quote(name));
        }
        return login;
    }

    /** The value of the Authorization header. */
    String authorization(String name, Runnable check) {
        Login login = get(name);
        try {
            if (!login.exchanges()) {
                return login.type().equals("basic")
                        ? basic(login.value("user"), login.value("password"))
                        : bearer(login.value("token"));
            }
            Issued issued = tokens.get(key(name));
            if (issued == null || !issued.login.equals(login) || issued.renewal.passed()) {
                issued = issue(login, check);
                tokens.put(key(name), issued);
            }
            return issued.authorization;
        } catch (Problem problem) {
            throw problem.at("the login " + Problem.quote(name));
        }
    }

    /** Forgets a token that was refused, and says whether there was one. */
    boolean dropToken(String name) {
        return tokens.remove(key(name)) != null;
    }

    /** Issuers take the client's credentials in the form or in a header, and do not say which. */
    private Issued issue(Login login, Runnable check) {
        try (Exchange answer = ask(login, true, check)) {
            if (answer.status() != 400 && answer.status() != 401) {
                return issued(login, answer);
            }
        }
        try (Exchange answer = ask(login, false, check)) {
            return issued(login, answer);
        }
    }

    private Exchange ask(Login login, boolean inForm, Runnable check) {
        String grant = login.value("grantType");
        Map<String, String> form = new TreeMap<>(Map.of(
                "grant_type",
                grant.isEmpty() ? "client_credentials" : grant,
                "audience",
                login.value("audience"),
                "scope",
                login.value("scope")));
        HttpRequest.Builder request = HttpRequest.newBuilder(Targets.parse(login.value("endpoint")))
                .header("Accept", "application/json")
                .header("Content-Type", "application/x-www-form-urlencoded");
        if (inForm) {
            form.putAll(Map.of("client_id", login.value("key"), "client_secret", login.value("secret")));
        } else {
            request.header(
                    "Authorization",
                    basic(
                            URLEncoder.encode(login.value("key"), UTF_8),
                            URLEncoder.encode(login.value("secret"), UTF_8)));
        }
        String fields = form.entrySet().stream()
                .filter(field -> !field.getValue().isEmpty())
                .map(field -> field.getKey() + "=" + URLEncoder.encode(field.getValue(), UTF_8))
                .collect(Collectors.joining("&"));
        return Exchange.make(
                platform,
                request.POST(HttpRequest.BodyPublishers.ofString(fields)).build(),
                Endpoint.USUAL_PATIENCE,
                check);
    }

    private Issued issued(Login login, Exchange answer) {
        if (answer.status() != 200) {
            throw Problem.unavailable(answer.describe() + " answered " + answer.status());
        }
        try {
            Json.Obj json =
                    JsonInput.parse(answer.body(), platform.settings().limits()).asObject("token");
            long seconds = json.get("expires_in") instanceof Json.Number number
                            && number.digits().matches("\\d{1,8}")
                    ? Long.parseLong(number.digits())
                    : USUAL_TOKEN_SECONDS;
            return new Issued(
                    login, bearer(json.requiredText("access_token")), Deadline.after(Duration.ofMillis(seconds * 900)));
        } catch (Problem unreadable) {
            throw Problem.unavailable(answer.describe() + " gave no usable 'access_token'");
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
