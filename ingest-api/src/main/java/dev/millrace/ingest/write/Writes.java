package dev.millrace.ingest.write;

import dev.millrace.ingest.core.Repair;
import dev.millrace.ingest.core.Request;
import dev.millrace.ingest.core.Tally;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Namespaces;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Spool;
import io.micrometer.core.instrument.Counter;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.BiConsumer;

/** The way to every store's writer. */
public final class Writes {
    private static final int NOTES_A_CALL = 1_000;

    private final Platform platform;
    private final Placement<Writer> writers;
    private final Counter changed;
    private final Counter unchanged;
    private final Counter deleted;

    public Writes(Platform platform) {
        this.platform = platform;
        this.writers = Writer.placement(platform);
        this.changed = counter(platform, "changed");
        this.unchanged = counter(platform, "unchanged");
        this.deleted = counter(platform, "deleted");
    }

    private static Counter counter(Platform platform, String outcome) {
        return Counter.builder("millrace.entities.written")
                .description("Entities in the writes that this node acknowledged")
                .tag("outcome", outcome)
                .register(platform.meters());
    }

    /** Begins one atomic request. Nothing reaches the writer until it is committed, and the caller closes it. */
    public Batch batch(Store store) {
        return new Batch(platform, this, store);
    }

    /** A note's text, or the empty string. See {@link Notes#key}. */
    public String note(Store store, String key) {
        return writers.read(partition(store), writer -> writer.notes(key, "", 1))
                .getOrDefault(key, "");
    }

    /** The committed value of a note. See {@link Notes#key}. */
    public Optional<String> findNote(Store store, String key) {
        return Optional.ofNullable(writers.read(partition(store), writer -> writer.notes(key, "", 1))
                .get(key));
    }

    /** Some of the notes whose keys start with {@code prefix}: the next after {@code after}, in order. None at the end. */
    public Map<String, String> notes(Store store, String prefix, String after) {
        return writers.read(partition(store), writer -> writer.notes(prefix, after, NOTES_A_CALL));
    }

    /** Gives every note whose key starts with {@code prefix}, in order. */
    public void forEachNote(Store store, String prefix, BiConsumer<String, String> action) {
        Map<String, String> some;
        String after = "";
        do {
            some = notes(store, prefix, after);
            some.forEach(action);
            after = some.keySet().stream().reduce(after, (earlier, later) -> later);
        } while (some.size() == NOTES_A_CALL);
    }

    /** Starts to make {@code target} equal to {@code source}, and gives the id of the operation. */
    public String merge(Store store, Dataset target, Dataset source) {
        Namespaces namespaces = platform.catalogue().namespaces();
        namespaces.register(
                target, namespaces.of(source.id()).prefixByNamespace().keySet());
        String id = UUID.randomUUID().toString();
        return writers.write(partition(store), writer -> {
            writer.merge(store.id(), target.id(), source.id(), id);
            return id;
        });
    }

    /** See {@link Writer#checkpoint}. */
    public long checkpoint(Store store, List<Dataset> datasets) {
        return writers.read(
                partition(store),
                writer -> writer.checkpoint(datasets.stream().map(Dataset::id).toList()));
    }

    /** See {@link Writer#indexEntries}. */
    public List<Writer.IndexEntry> indexEntries(Store store, Dataset dataset, String after) {
        return writers.read(partition(store), writer -> writer.indexEntries(dataset.id(), after));
    }

    Tally repair(Store store, List<Long> datasets, Repair.Kind kind, long cut, Spool changes) {
        return writers.write(partition(store), writer -> writer.repair(store.id(), datasets, kind, cut, changes));
    }

    Tally restore(Store store, List<Long> datasets, Spool changes) {
        return writers.write(partition(store), writer -> writer.restore(store.id(), datasets, changes));
    }

    Tally write(Store store, Request request, Spool changes) {
        Tally tally = writers.write(partition(store), writer -> writer.write(request, changes));
        changed.increment((double) tally.changed());
        unchanged.increment((double) tally.unchanged());
        deleted.increment((double) tally.deleted());
        return tally;
    }

    private int partition(Store store) {
        return platform.topics().storePartition(store.id());
    }
}
