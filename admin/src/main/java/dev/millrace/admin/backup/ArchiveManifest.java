package dev.millrace.admin.backup;

import static java.util.Objects.requireNonNull;

import dev.millrace.jobs.definition.JobDefinition;
import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.jobs.outbound.LoginRepository;
import dev.millrace.platform.catalogue.CatalogueEntities;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The part of an archive that comes before its versions. It has names and no ids, so it can be restored to any hub.
 *
 * @param entries the hub's own catalogue entries, such as clients and grants, by key
 */
record ArchiveManifest(List<ArchivedStore> stores, Map<String, Json.Obj> entries) {
    static final String MAGIC = "millrace-backup";
    static final int FORMAT = 1;

    /** The kinds of entry that are specific to one hub, and logins, whose secrets no route reveals. */
    private static final Pattern EXCLUDED_KEYS = Pattern.compile(
            "(hub|store|dataset|dataset-namespace|in-store|" + LoginRepository.CATALOGUE_KIND + ")/.*", Pattern.DOTALL);

    /** {@code entries} are the store's own catalogue entries apart from its jobs, such as its numbered prefixes. */
    record ArchivedStore(
            String name,
            Entity entity,
            Map<String, Json.Obj> entries,
            List<JobDefinition> jobs,
            List<ArchivedDataset> datasets) {}

    /** Versions refer to their dataset by {@code number}, which counts the datasets of the whole archive from 0. */
    record ArchivedDataset(
            int number, String name, Entity entity, Dataset.DatasetSettings options, List<String> namespaces) {}

    static ArchiveManifest empty() {
        return new ArchiveManifest(new ArrayList<>(), new TreeMap<>());
    }

    static boolean isPortable(String key) {
        return key.indexOf('/') > 0 && !EXCLUDED_KEYS.matcher(key).matches();
    }

    long datasetCount() {
        return stores.stream().mapToLong(store -> store.datasets.size()).sum();
    }

    long jobCount() {
        return stores.stream().mapToLong(store -> store.jobs.size()).sum();
    }

    /** One line for each entry, store, job and dataset. A line belongs to the last store before it, if there is one. */
    List<Json.Obj> lines() {
        List<Json.Obj> lines = new ArrayList<>();
        entries.forEach((key, value) -> lines.add(Json.object("entry", key, "value", value)));
        for (ArchivedStore store : stores) {
            lines.add(Json.object("store", store.name, "entity", CatalogueEntities.write(store.entity)));
            store.entries.forEach((key, value) -> lines.add(Json.object("entry", key, "value", value)));
            store.jobs.forEach(job -> lines.add(Json.object("job", job.json())));
            store.datasets.forEach(dataset -> lines.add(Json.object(
                    "dataset",
                    dataset.name,
                    "number",
                    dataset.number,
                    "entity",
                    CatalogueEntities.write(dataset.entity),
                    "partitions",
                    dataset.options.partitions(),
                    "history",
                    dataset.options.history(),
                    "replayWindow",
                    dataset.options.replayWindow(),
                    "search",
                    dataset.options.search(),
                    "maxDeleted",
                    DeletionLimit.format(dataset.options.maxDeleted()),
                    "namespaces",
                    dataset.namespaces)));
        }
        return lines;
    }

    /** Adds one of the {@link #lines} to this manifest. */
    void addLine(Json.Obj line, JobDefinitionParser jobParser) {
        ArchivedStore store = stores.isEmpty() ? null : stores.get(stores.size() - 1);
        if (line.get("entry") != null) {
            String key = line.requiredText("entry");
            if (store == null
                    ? !isPortable(key)
                    : (key.startsWith("job/") || key.matches("namespace/(?!\\d{1,9}$).*"))) {
                throw Problem.invalid("an archive cannot hold the entry " + Problem.quote(key));
            }
            Json.Obj value = requireNonNull(line.object("value"));
            if (key.startsWith("namespace/")) {
                value.requiredText("namespace");
            }
            (store == null ? entries : store.entries).put(key, value);
        } else if (line.get("store") != null) {
            String name = checkUniqueName(
                    "store", line.requiredText("store"), stores.stream().map(ArchivedStore::name));
            stores.add(new ArchivedStore(
                    name, CatalogueEntities.read(line), new TreeMap<>(), new ArrayList<>(), new ArrayList<>()));
        } else if (store != null && line.get("job") != null) {
            store.jobs.add(jobParser.parse(requireNonNull(line.object("job"))));
        } else if (store != null && line.get("dataset") != null && line.integer("number", -1) == datasetCount()) {
            String name = checkUniqueName(
                    "dataset",
                    line.requiredText("dataset"),
                    store.datasets.stream().map(ArchivedDataset::name));
            store.datasets.add(new ArchivedDataset(
                    (int) datasetCount(), name, CatalogueEntities.read(line), options(line), line.texts("namespaces")));
        } else {
            throw Problem.invalid("this is no line of an archive");
        }
    }

    private static Dataset.DatasetSettings options(Json.Obj line) {
        long partitions = line.integer("partitions", 0);
        Duration window = Duration.parse(line.requiredText("replayWindow"));
        if (partitions < 1 || partitions > 64 || window.isNegative()) {
            throw Problem.invalid("the dataset's options are out of range");
        }
        return new Dataset.DatasetSettings(
                (int) partitions,
                line.flag("history", true),
                window,
                line.texts("search"),
                DeletionLimit.read(line, "maxDeleted"));
    }

    private static String checkUniqueName(String kind, String name, Stream<String> earlier) {
        if (earlier.anyMatch(name::equals)) {
            throw Problem.invalid("the " + kind + " " + Problem.quote(name) + " comes twice");
        }
        return CatalogueNames.check(kind, name);
    }
}
