package dev.millrace.ingest.manage;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.function.UnaryOperator;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * Creates, changes and deletes stores and datasets. Names and entity ids are unique. A deletion is recorded in the
 * catalogue first, and the writer cleans up later.
 */
public final class ManagementService {
    private final HubTopics topics;
    private final Catalogue catalogue;

    public ManagementService(Catalogue catalogue, HubTopics topics) {
        this.catalogue = catalogue;
        this.topics = topics;
    }

    /** If the entity is null, one is generated. */
    public Store createStore(String name, @Nullable Entity entity) {
        Entity described =
                entity != null ? entity : Entity.builder(Store.namespace(name)).build();
        return catalogue.update(edit -> {
            Store store =
                    requireUnique(new Store(catalogue.newId(), CatalogueNames.check("store", name), described, false));
            catalogue.claim(edit, store.id());
            return edit.put(store);
        });
    }

    public Store updateEntity(Store store, Entity entity) {
        return catalogue.update(edit -> edit.put(requireUnique(current(store).withEntity(entity))));
    }

    public void delete(Store store) {
        if (store.name().equals(Store.DEFAULT)) {
            throw Problem.invalid("the store 'default' cannot be deleted; delete its datasets instead");
        }
        catalogue.change(edit -> {
            // Datasets first, so that no node sees a deleted store with live datasets.
            catalogue.stores().datasets(store).forEach(dataset -> edit.put(dataset.deleted()));
            edit.put(current(store).deleted());
        });
    }

    /** If the entity is null, one is generated. A non-default replay window is rejected if Kafka cannot keep it. */
    public Dataset createDataset(Store store, String name, @Nullable Entity entity, Dataset.DatasetSettings options) {
        return create(
                store,
                name,
                entity,
                options,
                !options.replayWindow().equals(Dataset.DatasetSettings.DEFAULT.replayWindow()));
    }

    /** Creates a dataset of a backup, with as much of its replay window as Kafka allows. */
    public Dataset restoreDataset(Store store, String name, Entity entity, Dataset.DatasetSettings options) {
        return create(store, name, entity, options, false);
    }

    /** The topic is created first, so that a dataset in the catalogue always has one. */
    private Dataset create(
            Store store, String name, @Nullable Entity entity, Dataset.DatasetSettings wanted, boolean exactWindow) {
        long label = catalogue.newId();
        Entity described = entity != null
                ? entity
                : Entity.builder(store.defaultNamespace() + "datasets/" + Long.toString(label, Character.MAX_RADIX))
                        .build();
        requireUnique(store, new Dataset(label, store.id(), name, List.of(), wanted, described, false));
        HubTopics.DatasetTopic created =
                topics.createDataset(store.name(), name, label, wanted.partitions(), wanted.replayWindow());
        String topic = created.name();
        Dataset.DatasetSettings options = new Dataset.DatasetSettings(
                wanted.partitions(), wanted.history(), created.replayWindow(), wanted.search(), wanted.maxDeleted());
        List<TopicPartition> partitions = HubTopics.partitions(topic, options.partitions());
        try {
            if (exactWindow && !options.equals(wanted)) {
                throw Problem.invalid("'replayWindow' can be at most " + created.replayWindow()
                        + ", as the Kafka cluster limits min.compaction.lag.ms");
            }
            return catalogue.update(edit -> {
                // The id is allocated last, since merged feeds rely on datasets appearing in the order of their ids.
                long id = catalogue.newId();
                catalogue.claim(edit, id);
                edit.remove(Dataset.retiredKind(store), name);
                return edit.put(requireUnique(
                        current(store), new Dataset(id, store.id(), name, partitions, options, described, false)));
            });
        } catch (Problem refused) {
            if (refused.kind() != Problem.Kind.UNAVAILABLE) {
                topics.delete(topic);
            }
            throw refused;
        }
    }

    /** Changes a dataset's name, its entity or its searchable properties. */
    public Dataset update(Store store, Dataset dataset, UnaryOperator<Dataset> change) {
        return catalogue.update(edit -> {
            Dataset before = catalogue.stores().current(dataset);
            Dataset after = requireUnique(store, change.apply(before));
            if (!after.name().equals(before.name())) {
                edit.put(Dataset.retiredKind(store), before.name(), Json.Obj.EMPTY);
                edit.remove(Dataset.retiredKind(store), after.name());
            }
            return edit.put(after);
        });
    }

    /** The dataset is gone for every caller when this returns. Its writer removes the data afterwards. */
    public void delete(Store store, Dataset dataset) {
        catalogue.change(edit -> {
            Dataset deleted = edit.put(catalogue.stores().current(dataset).deleted());
            edit.put(Dataset.retiredKind(store), deleted.name(), Json.Obj.EMPTY);
        });
    }

    private Store current(Store store) {
        Store current = catalogue.stores().store(store.id());
        if (current == null) {
            throw Problem.notFound("the store " + Problem.quote(store.name()) + " has been deleted");
        }
        return current;
    }

    private Store requireUnique(Store store) {
        for (Store other : catalogue.stores().all()) {
            if (other.id() != store.id()) {
                checkNoClash("store", store.name(), other.name(), store.entity(), other.entity());
            }
        }
        return store;
    }

    private Dataset requireUnique(Store store, Dataset dataset) {
        if (CatalogueNames.check("dataset", dataset.name()).equals(Dataset.CORE)) {
            throw Problem.invalid("the dataset " + Problem.quote(Dataset.CORE) + " is the hub's own list of datasets");
        }
        for (Dataset other : catalogue.stores().datasets(store)) {
            if (other.id() != dataset.id()) {
                checkNoClash("dataset", dataset.name(), other.name(), dataset.entity(), other.entity());
            }
        }
        return dataset;
    }

    private static void checkNoClash(String kind, String name, String otherName, Entity entity, Entity other) {
        if (name.equals(otherName)) {
            throw Problem.invalid("the " + kind + " " + Problem.quote(name) + " already exists");
        } else if (entity.id().equals(other.id())) {
            throw Problem.invalid("another " + kind + " already has the id " + Problem.quote(entity.id()));
        }
    }
}
