package dev.millrace.client;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.ExactJson;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Consumer;

/** A client for one dataset. It is immutable and thread-safe. */
public final class DatasetClient {
    private final MillraceClient hub;
    private final String name;
    private final String path;

    DatasetClient(MillraceClient hub, String name) {
        if (name.isEmpty()) {
            throw new IllegalArgumentException("a dataset's name cannot be empty");
        }
        this.hub = hub;
        this.name = name;
        this.path = "/datasets/" + HubRequest.encode(name);
    }

    public String name() {
        return name;
    }

    /** Creates the dataset unless it exists, and returns whether it did. */
    public boolean createIfAbsent() {
        return MillraceClient.createIfAbsent(
                hub.request("GET", hub.wod(path)),
                hub.request("POST", hub.wod("/datasets")).body(Json.object("name", name)));
    }

    /** Deletes the dataset with all its entities and their history. */
    public void delete() {
        request("DELETE", "").send().close();
    }

    public DatasetInfo info() {
        Json.Obj info = request("GET", "").send().json().asObject("dataset");
        return new DatasetInfo(
                name,
                info.integer("entities", 0),
                info.integer("changes", 0),
                Instant.parse(info.requiredText("lastModified")));
    }

    /** Stores the entities in one request: all or none, and in order. {@link Entity#deletion} deletes one. */
    public WriteCounts write(List<Entity> entities) {
        EntityWriter writer = new EntityWriter(this, null, Integer.MAX_VALUE);
        entities.forEach(writer::add);
        return writer.finish();
    }

    /** Stores any number of entities, in bounded memory. */
    public EntityWriter writer() {
        return new EntityWriter(this, null, EntityWriter.BATCH_BYTES);
    }

    /** Like {@link #writer}, but {@link EntityWriter#finish} deletes the entities that were not added. */
    public EntityWriter fullSync() {
        return new EntityWriter(this, UUID.randomUUID().toString(), EntityWriter.BATCH_BYTES);
    }

    /** The entity as this dataset has it, unless it is unknown or deleted. */
    public Optional<Entity> get(String id) {
        Optional<Json> found =
                MillraceClient.find(() -> read("/entities").uri("id", id).send().json());
        if (found.isEmpty()) {
            // A dataset that does not exist is a failure, not an unknown entity.
            hub.request("GET", hub.wod(path)).send().json();
        }
        return found.map(json -> ExactJson.read(json.asObject("entity")));
    }

    /**
     * Streams the live entities in id order, and returns a feed token that covers every change since the listing began.
     */
    public String entities(Consumer<StoredEntity> action) {
        HubResponse response = read("/entities").send();
        response.entities(action);
        return requireNonNull(response.header("Millrace-Changes-Token"), "the listing has no token");
    }

    /** An entity's versions, newest first. */
    public List<StoredEntity> history(String id, int limit) {
        List<StoredEntity> versions = new ArrayList<>();
        read("/entities/history").uri("id", id).parameter("limit", limit).send().entities(versions::add);
        return versions;
    }

    /** Follows the dataset's changes, from the token in {@code tokens} if there is one. */
    public FeedSubscriber subscriber(TokenStore tokens) {
        return new FeedSubscriber(hub, hub.uda(path + "/changes"), tokens);
    }

    private HubRequest read(String route) {
        return request("GET", route).parameter("exact", true);
    }

    HubRequest request(String method, String route) {
        return hub.request(method, hub.uda(path + route));
    }
}
