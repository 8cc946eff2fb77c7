package dev.millrace.admin.backup;

import static java.util.Objects.requireNonNull;

import dev.millrace.jobs.outbound.Logins;
import dev.millrace.jobs.scheduler.Job;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Entities;
import dev.millrace.platform.catalogue.Names;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What an archive says before its versions. It has names and no ids, so it fits any hub.
 *
 * @param entries the hub's own catalogue entries, such as clients and grants, by key
 */
record Contents(List<SavedStore> stores, Map<String, Json.Obj> entries) {
    static final String MARK = "millrace-backup";
    static final int FORMAT = 1;

    /** Starts the name of a store that is being restored. No caller can give a store such a name. */
    static final String STAGING = "@restoring-";

    /** The kinds that say how one hub is laid out, and logins, whose secrets no route gives away. */
    private static final Pattern LEFT_OUT =
            Pattern.compile("(hub|store|dataset|dataset-namespace|in-store|" + Logins.KIND + ")/.*", Pattern.DOTALL);

    /** Its entries are the numbers of its prefixes, and whatever else the catalogue holds for it. */
    record SavedStore(
            String name, Entity entity, Map<String, Json.Obj> entries, List<Job> jobs, List<SavedDataset> datasets) {}

    /** Versions name their dataset by its number, which counts all the archive's datasets from 0. */
    record SavedDataset(int number, String name, Entity entity, Dataset.Options options, List<String> namespaces) {}

    static boolean portable(String key) {
        return key.indexOf('/') > 0 && !LEFT_OUT.matcher(key).matches();
    }

    long datasets() {
        return stores.stream().mapToLong(store -> store.datasets.size()).sum();
    }

    long jobs() {
        return stores.stream().mapToLong(store -> store.jobs.size()).sum();
    }

    /** Each thing has a line of its own, and belongs to the store before it if there is one. */
    List<Json.Obj> lines() {
        List<Json.Obj> lines = new ArrayList<>();
        entries.forEach((key, value) -> lines.add(Json.object("entry", key, "value", value)));
        for (SavedStore store : stores) {
            lines.add(Json.object("store", store.name, "entity", Entities.write(store.entity)));
            store.entries.forEach((key, value) -> lines.add(Json.object("entry", key, "value", value)));
            store.jobs.forEach(job -> lines.add(Json.object("job", job.json())));
            store.datasets.forEach(dataset -> lines.add(Json.object(
                    "dataset", dataset.name,
                    "number", dataset.number,
                    "entity", Entities.write(dataset.entity),
                    "partitions", dataset.options.partitions(),
                    "history", dataset.options.history(),
                    "replayWindow", dataset.options.replayWindow(),
                    "search", dataset.options.search(),
                    "namespaces", dataset.namespaces)));
        }
        return lines;
    }

    /** Takes in one of {@link #lines}. */
    void read(Json.Obj line) {
        SavedStore store = stores.isEmpty() ? null : stores.get(stores.size() - 1);
        if (line.get("entry") != null) {
            String key = line.requiredText("entry");
            if (store == null ? !portable(key) : (key.startsWith("job/") || key.matches("namespace/(?!\\d{1,9}$).*"))) {
                throw Problem.invalid("an archive cannot hold the entry " + Problem.quote(key));
            }
            Json.Obj value = requireNonNull(line.object("value"));
            if (key.startsWith("namespace/")) {
                value.requiredText("namespace");
            }
            (store == null ? entries : store.entries).put(key, value);
        } else if (line.get("store") != null) {
            String name =
                    unique("store", line.requiredText("store"), stores.stream().map(SavedStore::name));
            stores.add(
                    new SavedStore(name, Entities.read(line), new TreeMap<>(), new ArrayList<>(), new ArrayList<>()));
        } else if (store != null && line.get("job") != null) {
            store.jobs.add(Job.read(
                    requireNonNull(line.object("job")), UUID.randomUUID().toString()));
        } else if (store != null && line.get("dataset") != null && line.integer("number", -1) == datasets()) {
            String name = unique(
                    "dataset",
                    line.requiredText("dataset"),
                    store.datasets.stream().map(SavedDataset::name));
            store.datasets.add(new SavedDataset(
                    (int) datasets(), name, Entities.read(line), options(line), line.texts("namespaces")));
        } else {
            throw Problem.invalid("this is no line of an archive");
        }
    }

    private static Dataset.Options options(Json.Obj line) {
        long partitions = line.integer("partitions", 0);
        Duration window = Duration.parse(line.requiredText("replayWindow"));
        if (partitions < 1 || partitions > 64 || window.isNegative()) {
            throw Problem.invalid("the dataset's options are out of range");
        }
        return new Dataset.Options((int) partitions, line.flag("history", true), window, line.texts("search"));
    }

    private static String unique(String kind, String name, Stream<String> earlier) {
        if (earlier.anyMatch(name::equals)) {
            throw Problem.invalid("the " + kind + " " + Problem.quote(name) + " comes twice");
        }
        return Names.check(kind, name);
    }
}
