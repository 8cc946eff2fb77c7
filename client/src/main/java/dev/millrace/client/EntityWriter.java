package dev.millrace.client;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.ExactJson;
import java.time.Duration;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Sends entities in order, in batches that are each stored atomically. Not thread-safe. If it is abandoned before
 * {@link #finish}, it sends nothing more, and a full sync deletes nothing.
 */
public final class EntityWriter {
    static final int BATCH_BYTES = 2 << 20;

    private static final String FULL_SYNC_HEADER = "universal-data-api-full-sync-";
    private static final Pattern SCHEME = Pattern.compile("(?!(?:wod|rdfs?|owl|xsd):)([A-Za-z][A-Za-z0-9+.-]*):(?!//)");

    private final DatasetClient dataset;
    private final @Nullable String syncId;
    private final int batchBytes;
    private final JsonOutput batch = new JsonOutput();
    private final Set<String> ids = new HashSet<>();
    private final Map<String, String> schemes = new TreeMap<>();
    private WriteCounts counts = WriteCounts.NONE;
    private boolean hasRepeatedId;
    private boolean started;
    private boolean usable = true;
    private @Nullable String maxDeleted;

    EntityWriter(DatasetClient dataset, @Nullable String syncId, int batchBytes) {
        this.dataset = dataset;
        this.syncId = syncId;
        this.batchBytes = batchBytes;
    }

    /**
     * Makes the end of a full sync fail with 409, and delete nothing, if it would delete more than this share of the dataset.
     *
     * @param percentage such as {@code 20%}, or null for no limit
     */
    public EntityWriter maxDeleted(@Nullable String percentage) {
        maxDeleted = percentage;
        return this;
    }

    /** Adds an entity, and sends the batch if that fills it. */
    public void add(Entity entity) {
        checkUsable();
        if (entity.id().isEmpty()) {
            throw new IllegalArgumentException("an entity needs an id");
        }
        hasRepeatedId |= !ids.add(entity.id());
        declareSchemes(entity);
        ExactJson.write(Encoded.of(entity), Json.Obj.EMPTY, batch.raw(",\n"));
        if (batch.size() >= batchBytes) {
            send(false);
        }
    }

    /** What the hub has acknowledged so far. */
    public WriteCounts counts() {
        return counts;
    }

    /** Sends the rest, ends a full sync, and returns the counts of all batches. */
    public WriteCounts finish() {
        checkUsable();
        send(true);
        return counts;
    }

    private void checkUsable() {
        if (!usable) {
            throw new IllegalStateException("this writer has finished or failed");
        }
    }

    /** The hub would mistake the scheme of a URI such as {@code geo:59,10} for an undeclared prefix. */
    private void declareSchemes(Entity entity) {
        declareScheme(entity.id());
        BiConsumer<String, Value> member = (name, value) -> {
            declareScheme(name);
            value.forEachLeaf(leaf -> {
                if (leaf instanceof Value.Ref ref) {
                    declareScheme(ref.uri());
                } else if (leaf instanceof Value.Typed typed) {
                    declareScheme(typed.datatype());
                } else if (leaf instanceof Value.Child child) {
                    declareSchemes(child.entity());
                }
            });
        };
        entity.props().forEach(member);
        entity.refs().forEach(member);
    }

    private void declareScheme(String uri) {
        if (!uri.startsWith("http://") && !uri.startsWith("https://")) {
            Matcher scheme = SCHEME.matcher(uri);
            if (scheme.lookingAt()) {
                schemes.put(scheme.group(1), scheme.group());
            }
        }
    }

    /** A batch is idempotent, and so can be retried, unless it holds two versions of one entity. */
    private void send(boolean last) {
        usable = false;
        JsonOutput body = new JsonOutput(batch.size() + 256).raw('[');
        body.value(Json.object("id", "@context", "namespaces", schemes))
                .raw(batch.toBytes())
                .raw(']');
        HubRequest request = dataset.request("POST", "/entities")
                .parameter("exact", true)
                .body("application/json", body.toBytes())
                .timeout(Duration.ofMinutes(10))
                .repeatable(!hasRepeatedId);
        if (syncId != null) {
            request.header(FULL_SYNC_HEADER + "id", syncId)
                    .header(FULL_SYNC_HEADER + "start", Boolean.toString(!started))
                    .header(FULL_SYNC_HEADER + "end", Boolean.toString(last));
            if (maxDeleted != null) {
                request.header("Millrace-Max-Deleted", maxDeleted);
            }
        }
        counts = counts.plus(request.send().json().asObject("counts"));
        started = true;
        hasRepeatedId = false;
        batch.clear();
        ids.clear();
        usable = !last;
    }
}
