package dev.millrace.query.routes;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.platform.catalogue.NamespaceRegistry;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Token;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Prefixes;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import dev.millrace.web.http.WodPaging;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * Serves datasets as entities, in the shape that clients of the MIMIRO data hub hard-code. {@code core.Dataset} lists
 * them and is computed from the catalogue: its token is a hash of its content, and any change sends all of it again.
 */
public final class CoreDatasetRoutes {
    private static final String PATH = "/datasets/" + Dataset.CORE;

    private final Catalogue catalogue;
    private final ReadService reads;

    public CoreDatasetRoutes(Catalogue catalogue, ReadService reads) {
        this.catalogue = catalogue;
        this.reads = reads;
    }

    public RouterFunction<ServerResponse> routes(Handlers handlers) {
        return UdaPaths.onEveryStore(RouterFunctions.route()
                .GET(PATH + "/entities", handlers.blocking(call -> list(call, false)))
                .GET(PATH + "/changes", handlers.blocking(call -> list(call, true)))
                .GET("/datasets/{dataset}", handlers.blocking(this::describe))
                .build());
    }

    /** One object with both the members that the specification requires and those of the dataset's entity. */
    private Reply describe(RequestContext call) {
        Store store = call.store();
        String name = call.path("dataset");
        Dataset dataset = name.equals(Dataset.CORE) ? null : call.dataset(Action.READ);
        int datasets = call.readable(store).size() + 1;
        SubjectShard.EntityCounts counts = dataset == null
                ? new SubjectShard.EntityCounts(datasets, datasets, datasets, 0)
                : requireNonNull(reads.counts(ReadScope.of(store, dataset, call.readBarrier()))
                        .get(dataset.id()));
        long modified = modified(dataset == null ? store.id() : dataset.id(), counts);
        JsonOutput entity = new JsonOutput();
        NamespaceRegistry.RESERVED.write(entity(name, counts.ids(), modified), entity);
        JsonOutput out = new JsonOutput().raw('{').members((Json.Obj) JsonInput.parse(entity.toBytes()));
        out.members(Json.object(
                "name", name,
                "since", true,
                "lastModified", Instant.EPOCH.plusNanos(modified),
                "entities", counts.entities(),
                "changes", counts.changes()));
        if (dataset != null) {
            Dataset.DatasetSettings options = dataset.options();
            out.members(Json.object(
                    "topic",
                    dataset.topic(),
                    "partitions",
                    options.partitions(),
                    "history",
                    options.history(),
                    "replayWindow",
                    options.replayWindow(),
                    "maxDeleted",
                    DeletionLimit.format(options.maxDeleted())));
        }
        return Reply.bytes(Reply.JSON, out.raw('}').toBytes());
    }

    /** An id is the time of creation in microseconds. */
    private static long modified(long id, SubjectShard.EntityCounts counts) {
        return counts.lastRecorded() > 0 ? counts.lastRecorded() : id * 1_000;
    }

    private static Encoded entity(String name, long items, long recorded) {
        return Encoded.of(Entity.builder(Vocabulary.CORE_DATASET + name)
                        .text(Vocabulary.CORE_DATASET + "name", name)
                        .put(Vocabulary.CORE_DATASET + "items", new Value.Number(Long.toString(items)))
                        .ref(Vocabulary.TYPE, Vocabulary.CORE + "dataset")
                        .build())
                .stamp(recorded);
    }

    private List<Encoded> entities(RequestContext call, boolean withDeleted) {
        Store store = call.store();
        List<Dataset> datasets = call.readable(store);
        Map<Long, SubjectShard.EntityCounts> counts = reads.counts(call.scope(List.of(store), List.of()));
        SortedMap<String, Encoded> entities = new TreeMap<>();
        for (String name : catalogue.list(Dataset.retiredKind(store)).keySet()) {
            if (withDeleted && call.caller().may(Action.READ, store.name(), name)) {
                entities.put(name, Encoded.of(Entity.deletion(Vocabulary.CORE_DATASET + name)));
            }
        }
        entities.put(
                Dataset.CORE,
                entity(Dataset.CORE, datasets.size() + 1L, modified(store.id(), SubjectShard.EntityCounts.NONE)));
        for (Dataset dataset : datasets) {
            SubjectShard.EntityCounts totals = counts.getOrDefault(dataset.id(), SubjectShard.EntityCounts.NONE);
            entities.put(dataset.name(), entity(dataset.name(), totals.ids(), modified(dataset.id(), totals)));
        }
        return List.copyOf(entities.values());
    }

    private Reply list(RequestContext call, boolean changes) {
        List<Encoded> entities = entities(call, changes);
        String id = call.parameter("id");
        if (id != null && !changes) {
            String uri = call.uri(call.store(), id);
            return entities.stream()
                    .filter(entity -> entity.id().equals(uri))
                    .map(entity -> Reply.bytes(Reply.JSON, entity.json()))
                    .findFirst()
                    .orElseThrow(() -> Problem.notFound("there is no dataset with the id " + Problem.quote(id)));
        }
        long hash = entities.stream()
                        .mapToLong(entity -> ByteBuffer.wrap(entity.digest()).getLong())
                        .sum()
                >>> 1;
        String given = call.token();
        Token token = given == null ? null : Token.decode(given, Token.Kind.CATALOGUE, 1, 1);
        String after = token == null || (changes && token.numbers().get(0) != hash)
                ? SubjectShard.BEFORE_FIRST_ID
                : token.texts().get(0);
        Rendering rendering = new Rendering(
                WodPaging.udaFormat(call), call.flag("expand") ? Prefixes.NONE : NamespaceRegistry.RESERVED, null);
        return new PagedResponse<Encoded>(
                        rendering,
                        position -> entities.stream()
                                .filter(entity -> entity.id().compareTo(position) > 0)
                                .iterator(),
                        Encoded::id,
                        (entity, element) -> rendering.entity(entity, Json.Obj.EMPTY, element.get()),
                        position -> new Token(Token.Kind.CATALOGUE, List.of(hash), List.of(position)).encode())
                .uda(after, call.pageSize());
    }
}
