package dev.millrace.platform.catalogue;

import dev.millrace.platform.log.HubTopics;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import java.time.Duration;
import java.util.List;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * A collection of entities with one change feed.
 *
 * @param id never reused, and greater than that of any earlier dataset
 * @param partitions of its topic, which keeps its name when the dataset is renamed
 * @param entity the dataset's description
 * @param deleting whether it has been deleted, and only its cleanup remains
 */
public record Dataset(
        long id,
        long store,
        String name,
        List<TopicPartition> partitions,
        DatasetSettings options,
        Entity entity,
        boolean deleting) {
    /** The dataset of a store's datasets, which clients of the MIMIRO data hub expect. It is computed, not stored. */
    public static final String CORE = "core.Dataset";

    static final String KIND = "dataset";

    /**
     * The options. Only the last two can be changed.
     *
     * @param history whether earlier versions are kept forever
     * @param replayWindow how long the feed keeps every version
     * @param search the properties that text search covers, besides the title and the description
     * @param maxDeleted the percentage of its entities that a full sync may delete, or null for all
     */
    public record DatasetSettings(
            int partitions,
            boolean history,
            Duration replayWindow,
            List<String> search,
            @Nullable Double maxDeleted) {
        public static final DatasetSettings DEFAULT = new DatasetSettings(1, true, Duration.ofDays(7), List.of(), null);

        public DatasetSettings withSearch(List<String> properties) {
            return new DatasetSettings(partitions, history, replayWindow, properties, maxDeleted);
        }

        public DatasetSettings withMaxDeleted(@Nullable Double percent) {
            return new DatasetSettings(partitions, history, replayWindow, search, percent);
        }
    }

    /**
     * The entry kind for the former names of a store's datasets, which the feed of {@link #CORE} reports as deleted.
     */
    public static String retiredKind(Store store) {
        return Catalogue.storeKind(store) + "/retired";
    }

    public String topic() {
        return partitions.get(0).topic();
    }

    public Dataset withName(String changed) {
        return new Dataset(id, store, changed, partitions, options, entity, deleting);
    }

    public Dataset withEntity(Entity changed) {
        return new Dataset(id, store, name, partitions, options, changed, deleting);
    }

    public Dataset withOptions(DatasetSettings changed) {
        return new Dataset(id, store, name, partitions, changed, entity, deleting);
    }

    public Dataset deleted() {
        return new Dataset(id, store, name, partitions, options, entity, true);
    }

    /** The dataset as Web of Data shows it, with its options. */
    public Json.Obj describe() {
        return Json.object(
                "name",
                name,
                "entity",
                CatalogueEntities.describe(entity),
                "topic",
                topic(),
                "partitions",
                options.partitions,
                "history",
                options.history,
                "replayWindow",
                options.replayWindow,
                "search",
                options.search,
                "maxDeleted",
                DeletionLimit.format(options.maxDeleted));
    }

    Json.Obj write() {
        return Json.object(
                "id",
                id,
                "store",
                store,
                "name",
                name,
                "topic",
                topic(),
                "partitions",
                options.partitions,
                "history",
                options.history,
                "replayWindow",
                options.replayWindow,
                "search",
                options.search,
                "maxDeleted",
                DeletionLimit.format(options.maxDeleted),
                "entity",
                CatalogueEntities.write(entity),
                "deleting",
                deleting);
    }

    static Dataset read(Json.Obj json) {
        DatasetSettings options = new DatasetSettings(
                (int) json.integer("partitions", 1),
                json.flag("history", true),
                Duration.parse(json.requiredText("replayWindow")),
                json.texts("search"),
                DeletionLimit.read(json, "maxDeleted"));
        return new Dataset(
                json.integer("id", 0),
                json.integer("store", 0),
                json.requiredText("name"),
                HubTopics.partitions(json.requiredText("topic"), options.partitions),
                options,
                CatalogueEntities.read(json),
                json.flag("deleting", false));
    }
}
