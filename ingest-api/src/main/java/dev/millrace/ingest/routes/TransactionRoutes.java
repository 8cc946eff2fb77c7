package dev.millrace.ingest.routes;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.core.WriterIndex;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.JsonArrayWriter;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import java.time.Clock;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * Writes that span datasets. The members of a body may come in any order, so a first pass finds what the entities
 * depend on, such as the context. That pass stops as early as it can.
 */
public final class TransactionRoutes {
    private static final String WOD_PATH = "/stores/{store}/transactions";
    private static final Pattern ID = Pattern.compile("[^\\p{C}]{1,256}");

    /** Members that would change what a transaction does. Any other unknown one is taken for a remark. */
    private static final String MEANINGFUL =
            "(?i)op|operation|method|action|type|mode|@?deleted?|dry[-_]?run|full[-_]?sync|@?etag|if[-_]?match|@context|entities|store";

    private final WriteService writes;
    private final Clock clock;

    public TransactionRoutes(WriteService writes, Clock clock) {
        this.clock = clock;
        this.writes = writes;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return RouterFunctions.route()
                .POST(WOD_PATH, handlers.blocking(this::wod))
                .GET(WOD_PATH, handlers.blocking(this::list))
                .GET(WOD_PATH + "/{transaction}", handlers.blocking(this::get))
                .add(UdaPaths.onEveryStore(RouterFunctions.route()
                        .POST("/transactions", handlers.blocking(this::uda))
                        .build()))
                .build();
    }

    private Reply uda(RequestContext call) {
        Store store = call.store();
        EntityBodyParser.refuseIgnored(call, header -> false);
        try (WriteBatch batch = writes.batch(store)) {
            Context context = sharedContext(call);
            members(call, input -> {
                if (input.name().equals("@context")) {
                    input.skip();
                } else {
                    entities(call, Dialect.UDA, context, input.name(), input, batch);
                }
            });
            return Reply.json(batch.commit().json());
        }
    }

    private Reply wod(RequestContext call) {
        Store store = call.store();
        EntityBodyParser.refuseIgnored(call, header -> false);
        try (WriteBatch batch = writes.batch(store)) {
            TransactionOutline outline = new TransactionOutline(call.context(store));

            members(call, outline::member);
            if (outline.datasets.isEmpty()) {
                throw Problem.invalid(
                        "a transaction needs 'operations', an array of objects with 'dataset' and 'body'");
            }
            Iterator<String> datasets = outline.datasets.iterator();
            members(
                    call,
                    input -> operations(
                            input,
                            "body",
                            body -> entities(call, Dialect.WOD, outline.context, datasets.next(), body, batch)));
            WriteResult result = batch.transaction(
                            WriterNotes.ownedName(outline.id, call.caller().owner()))
                    .commit();
            List<Json.Member> reply = new ArrayList<>(
                    Json.object("id", outline.id, "status", "committed").members());
            reply.addAll(result.json().members());
            return Reply.json(new Json.Obj(reply))
                    .status(201)
                    .header(
                            "Location",
                            "/stores/" + CatalogueNames.encodePathSegment(store.name()) + "/transactions/"
                                    + CatalogueNames.encodePathSegment(outline.id));
        }
    }

    /** A transaction of Web of Data without its entities. */
    private static final class TransactionOutline {
        final List<String> datasets = new ArrayList<>();
        String id = UUID.randomUUID().toString();
        Context context;

        TransactionOutline(Context context) {
            this.context = context;
        }

        void member(JsonInput input) {
            String name = input.name();
            if (name.equals("operations") && input.atArray()) {
                while (input.next()) {
                    operation(input);
                }
                return;
            }
            Json value = input.value();
            if (name.equals("@context")) {
                context.extend(value.asObject(name));
            } else if (name.equals("id") && value != Json.Word.NULL) {
                id = value.asText(name);
                if (!ID.matcher(id).matches()) {
                    throw Problem.invalid("a transaction's 'id' has 1 to 256 printable characters");
                }
            } else if (name.matches(MEANINGFUL) && !name.matches("(?i)type|store")) {
                checkHarmless(name, value, "the transaction");
            }
        }

        private void operation(JsonInput input) {
            String place = "operation " + (datasets.size() + 1) + " (" + input.position() + ")";
            List<String> names = new ArrayList<>();
            int bodies = 0;
            for (boolean object = input.atObject(); object && input.next(); ) {
                if (input.name().equals("dataset")) {
                    names.add(input.value().asText("dataset"));
                    if (names.size() > 1) {
                        break;
                    }
                } else {
                    String name = input.name();
                    bodies += name.equals("body") ? 1 : 0;
                    if (name.matches(MEANINGFUL)) {
                        checkHarmless(name, input.value(), place);
                    } else {
                        input.skip();
                    }
                }
            }
            if (names.size() != 1 || bodies != 1) {
                throw Problem.invalid("an operation is an object with one 'dataset' and one 'body'")
                        .at(place);
            }
            MemoryLease.hold(Footprint.ofTexts(names));
            datasets.addAll(names);
        }
    }

    private static void checkHarmless(String member, Json value, String place) {
        boolean meansStoring = value instanceof Json.Text text
                && text.value().matches("(?i)|post|put|store|update|upsert|write|operation");
        if (!meansStoring && value != Json.Word.NULL && value != Json.Word.FALSE) {
            throw unknown(member).at(place);
        }
    }

    private static Problem unknown(String member) {
        return Problem.invalid(
                "the member " + Problem.quote(member)
                        + " is not supported; an operation stores the entities of its 'body', under the transaction's '@context'");
    }

    /** If the parser is at {@code operations}, calls {@code action} with it at that member of each operation. */
    private static void operations(JsonInput input, String member, Consumer<JsonInput> action) {
        if (!input.name().equals("operations") || !input.atArray()) {
            input.skip();
            return;
        }
        while (input.next()) {
            while (input.next()) {
                if (input.name().equals(member)) {
                    action.accept(input);
                } else {
                    input.skip();
                }
            }
        }
    }

    private static Context sharedContext(RequestContext call) {
        Context context = call.context(call.store());
        try (JsonInput input = openObject(call.entities())) {
            while (input.next()) {
                if (input.name().equals("@context")) {
                    Json declarations = input.value();
                    return declarations == Json.Word.NULL ? context : context.with(declarations.asObject("@context"));
                }
                input.skip();
            }
        }
        return context;
    }

    private static void members(RequestContext call, Consumer<JsonInput> member) {
        try (JsonInput input = openObject(call.entities())) {
            while (input.next()) {
                member.accept(input);
            }
            input.end();
        }
    }

    private static JsonInput openObject(JsonInput input) {
        if (!input.next() || !input.atObject()) {
            input.close();
            throw Problem.invalid("the body of a transaction is a JSON object");
        }
        return input;
    }

    private static void entities(
            RequestContext call, Dialect dialect, Context context, String name, JsonInput input, WriteBatch batch) {
        Dataset dataset = call.dataset(name, Action.WRITE);
        try {
            MemoryScope.temporary(
                    () -> EntityBodyParser.reader(call, dialect, context, dataset, batch.requireDataset(dataset))
                            .read(input));
        } catch (Problem problem) {
            throw problem.at("dataset " + Problem.quote(name));
        }
    }

    private Reply list(RequestContext call) {
        Store store = call.store();
        String status = call.parameter("status");
        String prefix = WriterNotes.key(store.id(), WriterNotes.STORE, WriterNotes.TRANSACTION);
        Predicate<Json.Obj> visible = visibleTo(call);
        AtomicReference<String> after = new AtomicReference<>(WriterIndex.SCAN_START);
        return Reply.written(Reply.JSON, new JsonArrayWriter(element -> {
            Map<String, String> notes = writes.notes(store, prefix, requireNonNull(after.get()));
            notes.forEach((key, note) -> {
                after.set(key);
                Json.Obj outcome = WriterNotes.parse(note);
                if (visible.test(outcome) && (status == null || status.equals(outcome.text("status")))) {
                    element.get().value(describe(WriterNotes.nameOf(key.substring(prefix.length())), outcome));
                }
            });
            return !notes.isEmpty();
        }));
    }

    /** Each caller has its own ids. Its own transaction comes first, and then any other that it may see. */
    private Reply get(RequestContext call) {
        String id = call.path("transaction");
        Store store = call.store();
        String key = WriterNotes.key(store.id(), WriterNotes.STORE, WriterNotes.TRANSACTION + id);
        Stream<Supplier<Stream<String>>> candidates = Stream.of(
                () -> writes
                        .findNote(
                                store, WriterNotes.ownedName(key, call.caller().owner()))
                        .stream(),
                () -> writes.findNote(store, key).stream(),
                () -> writes.notes(store, WriterNotes.ownedName(key, ""), WriterIndex.SCAN_START).values().stream());
        Json.Obj outcome = candidates
                .flatMap(Supplier::get)
                .map(WriterNotes::parse)
                .filter(visibleTo(call))
                .findFirst()
                .orElseThrow(() ->
                        Problem.notFound("there is no transaction " + Problem.quote(id) + " from the last 24 hours"));
        return Reply.json(describe(id, outcome));
    }

    /** A transaction is visible to callers who may read all of its datasets. */
    private Predicate<Json.Obj> visibleTo(RequestContext call) {
        Store store = call.store();
        boolean all = call.caller().may(Action.READ, store.name(), Caller.ALL);
        Set<Json> readable = call.readable(store).stream()
                .map(dataset -> Json.of(dataset.id()))
                .collect(Collectors.toSet());
        long now = TimeUnit.MILLISECONDS.toNanos(clock.millis());
        return outcome ->
                !WriterNotes.expired(outcome, now) && (all || readable.containsAll(outcome.array("datasets")));
    }

    private static Json.Obj describe(String id, Json.Obj outcome) {
        return Json.object(
                "id",
                id,
                "status",
                outcome.text("status"),
                "recorded",
                Instant.EPOCH.plusNanos(WriterNotes.time(outcome, "at")));
    }
}
