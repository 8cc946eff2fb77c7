package dev.millrace.jobs.outbound;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Credentials for another server, in the shape of the MIMIRO data hub's login providers. No error message quotes a value.
 *
 * @param values by member name
 */
public record Login(String name, String type, Map<String, LoginValue> values) {
    private static final String MASK = "*****";
    private static final int MAX_VALUE_LENGTH = 16_384;
    private static final List<String> MEMBERS =
            List.of("user", "password", "token", "key", "secret", "endpoint", "audience", "scope", "grantType");
    private static final Set<String> SECRETS = Set.of("password", "token", "secret");

    /** A value, or the name of the environment variable that holds it. */
    public record LoginValue(boolean fromEnvironment, String text) {
        @Override
        public String toString() {
            return MASK;
        }
    }

    /** A masked value keeps the value of {@code earlier}, so that a client can post back what it has read. */
    static Login parse(String name, Json.Obj body, @Nullable Login earlier) {
        Json.Obj json = body.lowerCased();
        Map<String, LoginValue> values = new LinkedHashMap<>();
        for (String member : MEMBERS) {
            LoginValue given = parseValue(member, json.get(member.toLowerCase(Locale.ROOT)));
            if (given.text.equals(MASK)) {
                given = earlier == null ? null : earlier.values.get(member);
                if (given == null) {
                    throw Problem.invalid(Problem.quote(member) + " is masked, and there is no earlier value to keep");
                }
            }
            if (!given.text.isEmpty()) {
                values.put(member, given);
            }
        }
        Login login = new Login(
                CatalogueNames.check("login", name), json.requiredText("type").toLowerCase(Locale.ROOT), values);
        login.validate();
        return login;
    }

    private static LoginValue parseValue(String member, @Nullable Json value) {
        Json.Obj reader = value instanceof Json.Obj object ? object.lowerCased() : Json.object("value", value);
        Json text = requireNonNullElse(reader.get("value"), new Json.Text(""));
        Json type = requireNonNullElse(reader.get("type"), new Json.Text("text"));
        if (!(text instanceof Json.Text string)
                || string.value().length() > MAX_VALUE_LENGTH
                || !(type instanceof Json.Text kind)
                || !kind.value().matches("text|string|env|")) {
            throw Problem.invalid(Problem.quote(member) + " must be a string of at most " + MAX_VALUE_LENGTH
                    + " characters, or an object with that as 'value' and the 'type' text or env");
        }
        boolean fromEnvironment = kind.value().equals("env");
        if (fromEnvironment && string.value().toUpperCase(Locale.ROOT).startsWith("MILLRACE_")) {
            throw Problem.invalid(
                    Problem.quote(member) + " may not read the hub's own settings, which start with MILLRACE_");
        }
        return new LoginValue(fromEnvironment, string.value());
    }

    private void validate() {
        if (!type.equals("basic") && !type.equals("bearer")) {
            throw Problem.invalid("the login type " + Problem.quote(type) + " is not supported; use basic or bearer");
        }
        List<String> needed = type.equals("basic")
                ? List.of("user", "password")
                : usesClientCredentials() ? List.of("key", "secret", "endpoint") : List.of();
        if (!values.keySet().containsAll(needed)) {
            throw Problem.invalid("a " + type + " login needs "
                    + (usesClientCredentials()
                            ? "'token', or else 'key', 'secret' and 'endpoint'"
                            : "'user' and 'password'"));
        }
        if (usesClientCredentials() && !requireNonNull(values.get("endpoint")).fromEnvironment) {
            OutboundUrls.parse(value("endpoint"));
        }
    }

    /** Whether it gets its tokens by OAuth's client credentials grant. */
    boolean usesClientCredentials() {
        return type.equals("bearer") && !values.containsKey("token");
    }

    /** The value of a member that this type of login must have. */
    String value(String member) {
        return requireNonNull(optionalValue(member));
    }

    @Nullable
    String optionalValue(String member) {
        LoginValue given = values.get(member);
        if (given == null) {
            return null;
        }
        String value = given.fromEnvironment ? System.getenv(given.text) : given.text;
        if (value == null) {
            throw Problem.invalid("the environment variable for " + Problem.quote(member) + " is not set on this node");
        }
        return value;
    }

    public Json.Obj json(boolean masked) {
        Map<String, Object> members = new LinkedHashMap<>();
        members.put("name", name);
        members.put("type", type);
        values.forEach((member, given) -> members.put(
                member,
                Json.object(
                        "type",
                        given.fromEnvironment ? "env" : "text",
                        "value",
                        masked && SECRETS.contains(member) ? MASK : given.text)));
        return Json.of(members).asObject("login");
    }
}
