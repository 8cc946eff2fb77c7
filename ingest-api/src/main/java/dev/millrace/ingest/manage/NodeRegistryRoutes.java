package dev.millrace.ingest.manage;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueEntities;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.WodWriter;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;
import reactor.core.publisher.Mono;

/** The node identity resolution service of Web of Data. */
public final class NodeRegistryRoutes {
    private static final String KIND = "node";
    private static final String ENDPOINT = Vocabulary.WOD + "endpoint";
    private static final String MAX_FORWARDS_HEADER = "Max-Forwards";
    private static final int MAX_HOPS = 8;
    private static final Duration UPSTREAM_TIMEOUT = Duration.ofSeconds(5);
    private static final int MAX_UPSTREAM_BYTES = 1 << 20;

    private final Catalogue catalogue;
    private final @Nullable URI upstream;
    private final Context context;

    public NodeRegistryRoutes(Catalogue catalogue, Limits limits, @Nullable URI upstream) {
        this.catalogue = catalogue;
        this.upstream = upstream;
        this.context = new Context(Store.namespace(Store.DEFAULT), limits);
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .POST("/nodes", handlers.blocking(this::register))
                .GET("/nodes", handlers.blocking(this::resolve))
                .build();
    }

    private Reply register(RequestContext call) {
        call.caller().require(Action.ADMIN, Caller.ALL, Caller.ALL);
        Entity node = read(call.jsonObject());
        catalogue.change(edit -> edit.put(KIND, node.id(), Json.object("entity", CatalogueEntities.write(node))));
        return Reply.json(describe(node))
                .status(201)
                .header("Location", "/nodes?id=" + URLEncoder.encode(node.id(), UTF_8));
    }

    private Entity read(Json.Obj json) {
        Entity node = Dialect.WOD.read(json, context.with(Json.Obj.EMPTY));
        Value endpoint = node.get(ENDPOINT);
        String url = endpoint instanceof Value.Ref ref ? ref.uri() : endpoint == null ? null : endpoint.string();
        if (url == null || !url.matches("https?://\\S+")) {
            throw Problem.invalid("a node needs the member 'wod:endpoint', with one http or https URL");
        }
        return node;
    }

    /** The prefix {@code wod} needs no declaration, and clients look for the endpoint under it. */
    private static Json.Obj describe(Entity node) {
        return new WodWriter(new Prefixes(Map.of(Vocabulary.WOD, "wod")), null).write(node, Json.Obj.EMPTY);
    }

    private Reply resolve(RequestContext call) {
        String id = call.parameter("id");
        if (id == null) {
            return Reply.json(catalogue.list(KIND).values().stream()
                    .map(entry -> describe(CatalogueEntities.read(entry)))
                    .toList());
        }
        Json.Obj entry = catalogue.get(KIND, id);
        Entity node = entry != null ? CatalogueEntities.read(entry) : askUpstream(id, call.header(MAX_FORWARDS_HEADER));
        if (node == null) {
            throw Problem.notFound("no node is registered as " + Problem.quote(id));
        }
        return Reply.json(describe(node));
    }

    /** Resolvers may form a cycle, so each one decrements {@code Max-Forwards}. */
    private @Nullable Entity askUpstream(String id, @Nullable String hopsLeft) {

        int hops = hopsLeft != null && hopsLeft.matches("\\d") ? Integer.parseInt(hopsLeft) : MAX_HOPS;
        if (upstream == null || hops == 0) {
            return null;
        }
        String url = upstream.toString().replaceAll("(/nodes)?/*$", "") + "/nodes?id=" + URLEncoder.encode(id, UTF_8);
        try {
            return reactor.netty.http.client.HttpClient.create()
                    .headers(headers -> headers.set(MAX_FORWARDS_HEADER, hops - 1))
                    .get()
                    .uri(URI.create(url))
                    .response((response, body) -> response.status().code() == 404
                            ? Mono.empty()
                            : body.asByteArray()
                                    .collect(ByteArrayOutputStream::new, NodeRegistryRoutes::append)
                                    .map(this::parse))
                    .blockLast(UPSTREAM_TIMEOUT);
        } catch (RuntimeException e) {
            throw Problem.unavailable(
                    "the node is not registered here, and the upstream resolver gave no usable answer");
        }
    }

    private static void append(ByteArrayOutputStream answer, byte[] more) {
        if (answer.size() > MAX_UPSTREAM_BYTES) {
            throw new IllegalStateException("the answer is too long");
        }
        answer.writeBytes(more);
    }

    private Entity parse(ByteArrayOutputStream answer) {
        return read(JsonInput.parse(new ByteArrayInputStream(answer.toByteArray()), context.limits())
                .asObject("answer"));
    }
}
