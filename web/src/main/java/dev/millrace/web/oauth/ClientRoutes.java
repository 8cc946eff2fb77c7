package dev.millrace.web.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.BlockingHandler;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Clients and their access control lists, in the shapes of the MIMIRO data hub. */
public final class ClientRoutes {
    private static final String PATH = "/security/clients";
    private static final String ACL = PATH + "/{client}/acl";
    private static final Pattern ID = Pattern.compile("[^\\p{C}]{1,256}");
    private static final Set<String> MEMBERS = Set.of("clientid", "publickey", "secret", "deleted", "hassecret");
    private static final int MAX_GRANTS = 1_000;

    private final OAuthClientStore clients;

    public ClientRoutes(OAuthClientStore clients) {
        this.clients = clients;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .GET(PATH, handlers.blocking(forAdmin(call -> list())))
                .POST(PATH, handlers.blocking(forAdmin(this::register)))
                .DELETE(PATH + "/{client}", handlers.blocking(forAdmin(call -> delete(id(call.path("client"))))))
                .GET(ACL, handlers.blocking(forAdmin(this::grants)))
                .POST(ACL, handlers.blocking(forAdmin(call -> grant(call, read(call.json())))))
                .DELETE(ACL, handlers.blocking(forAdmin(call -> grant(call, List.of()))))
                .build();
    }

    private static BlockingHandler forAdmin(BlockingHandler handler) {
        return call -> {
            call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
            return handler.handle(call).header("Cache-Control", "no-store");
        };
    }

    private Reply list() {
        Map<String, Json> all = new TreeMap<>();
        for (OAuthClient client : clients.all()) {
            String key = client.publicKey();
            all.put(
                    client.id(),
                    Json.object(
                            "ClientID",
                            client.id(),
                            "PublicKey",
                            key == null ? Json.Word.NULL : Base64.getEncoder().encodeToString(key.getBytes(UTF_8)),
                            "Deleted",
                            false,
                            "HasSecret",
                            client.secretHash() != null));
        }
        return Reply.json(all);
    }

    /** A credential that the body leaves out stays as it is, and an empty one is removed. */
    private Reply register(RequestContext call) {
        Json.Obj body = call.jsonObject().lowerCased();
        for (Json.Member member : body.members()) {
            if (!MEMBERS.contains(member.name())) {
                throw Problem.invalid("a client has 'ClientID', 'PublicKey', 'Secret' and 'Deleted', not "
                        + Problem.quote(member.name()));
            }
        }
        String id = id(body.requiredText("clientid"));
        call.audit("client", id);
        if (body.flag("deleted", false)) {
            call.audit("deleted", true);
            return delete(id);
        }
        String key = pem(body.text("publickey"));
        String secret = body.text("secret");
        call.audit("keyGiven", key != null);
        call.audit("secretGiven", secret != null);
        OAuthClient before = clients.find(id);
        String hash =
                secret == null || secret.isEmpty() ? secret : hash(secret, before == null ? null : before.secretHash());
        clients.put(
                id,
                old -> changed(
                        old == null
                                ? new OAuthClient(
                                        id, null, null, UUID.randomUUID().toString())
                                : old,
                        key,
                        hash));
        return Reply.empty(200);
    }

    /** The same secret keeps its hash, so that registering a client again does not revoke its tokens. */
    private static String hash(String secret, @Nullable String earlier) {
        return earlier != null && ClientAuthenticator.matches(secret, earlier)
                ? earlier
                : ClientAuthenticator.hash(secret);
    }

    private static OAuthClient changed(OAuthClient old, @Nullable String key, @Nullable String hash) {
        OAuthClient same = new OAuthClient(
                old.id(), chosen(key, old.publicKey()), chosen(hash, old.secretHash()), old.generation());
        return same.equals(old)
                ? old
                : new OAuthClient(
                        old.id(),
                        same.publicKey(),
                        same.secretHash(),
                        UUID.randomUUID().toString());
    }

    private static @Nullable String chosen(@Nullable String given, @Nullable String old) {
        return given == null ? old : given.isEmpty() ? null : given;
    }

    /** MIMIRO's clients send the Base64 of the PEM text, and people the text itself. */
    private static @Nullable String pem(@Nullable String given) {
        if (given == null || given.isEmpty()) {
            return given;
        }
        String pem;
        try {
            pem = given.contains("-----")
                    ? given
                    : new String(Base64.getMimeDecoder().decode(given), UTF_8);
        } catch (IllegalArgumentException e) {
            pem = given;
        }
        CryptoKeys.rsa("'PublicKey'", pem);
        return pem;
    }

    private Reply delete(String id) {
        clients.delete(id);
        return Reply.empty(200);
    }

    private Reply grants(RequestContext call) {
        String id = call.path("client");
        List<Grant> grants = id.equals(OAuthClient.ADMIN) ? List.of(Grant.EVERYTHING) : clients.grants(id);
        return Reply.json(grants.stream().map(Grant::write).toList());
    }

    private Reply grant(RequestContext call, List<Grant> grants) {
        call.audit("grants", grants.stream().map(Grant::write).toList());
        clients.grant(id(call.path("client")), grants);
        return Reply.empty(200);
    }

    /** Go writes an empty list as null. */
    private static List<Grant> read(Json body) {
        List<Json> items = Json.object("body", body).array("body");
        if (items.size() > MAX_GRANTS) {
            throw Problem.invalid(
                    "a list has at most " + MAX_GRANTS + " grants; end a name in * to cover many datasets");
        }
        List<Grant> grants = new ArrayList<>();
        for (Json item : items) {
            try {
                grants.add(Grant.read(item));
            } catch (Problem problem) {
                throw problem.at("grant " + (grants.size() + 1));
            }
        }
        return grants;
    }

    private static String id(String id) {
        if (!ID.matcher(id).matches()) {
            throw Problem.invalid("a client's id has 1 to 256 printable characters, unlike " + Problem.quote(id));
        } else if (id.equals(OAuthClient.ADMIN)) {
            throw Problem.invalid("the client 'admin' is set by MILLRACE_ADMIN_SECRET, and cannot be changed here");
        }
        return id;
    }
}
