package dev.millrace.ingest.core;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Where and when a version was first written, and what it was written on top of. It travels with a copy between
 * datasets. Origins are totally ordered, and a version is always later than those that it descends from, whatever the
 * hubs' clocks say. So datasets that keep the later of any two versions end equal.
 *
 * @param dataset identifies the dataset among those of all hubs. A stored origin calls its own dataset {@link #HERE}.
 * @param time in nanoseconds: when it was recorded, or just after its predecessor if that is later
 * @param version its number in that dataset, which orders the versions of one request
 * @param revision counts how often a dataset has passed it on as its own decision, as after a conflict
 * @param retracted whether this deletes a copy only because its source no longer sent it
 * @param ancestors for other datasets, the time of the latest version from there that it descends from
 */
public record Origin(
        String dataset, long time, long version, long revision, boolean retracted, Map<String, Long> ancestors) {
    public static final String HERE = "";

    /** The member of an entity that carries its origin between hubs. */
    public static final String MEMBER = "origin";

    static final Comparator<Origin> ORDER = Comparator.comparingLong(Origin::time)
            .thenComparingLong(Origin::version)
            .thenComparingLong(Origin::revision);

    /** Dropping an ancestor can only make a later version count as a conflict. */
    private static final int MAX_ANCESTORS = 16;

    private static final Pattern DATASET = Pattern.compile("[\\w-]{0,64}");

    /** A version that was written here, on top of no copy. */
    public static Origin local(long recorded, long version) {
        return new Origin(HERE, recorded, version, 0, false, Map.of());
    }

    /** Whether it is the first version of the entity in its dataset, and nothing has happened to it since. */
    boolean isFirst() {
        return version == 1 && revision == 0 && ancestors.isEmpty();
    }

    boolean descendsFrom(Origin other) {
        return timeAt(other.dataset) >= other.time;
    }

    /** Whether this has ancestors that the other does not descend from. */
    boolean knowsMoreThan(Origin other) {
        return ancestors.entrySet().stream()
                .anyMatch(ancestor -> other.timeAt(ancestor.getKey()) < ancestor.getValue());
    }

    /** For a version that arrives, this proves that its source gets copies from here. */
    boolean hasBeenHere() {
        return timeAt(HERE) >= 0;
    }

    private long timeAt(String somewhere) {
        return Math.max(somewhere.equals(dataset) ? time : -1, ancestors.getOrDefault(somewhere, -1L));
    }

    /** A version that is written here on top of this one. */
    Origin next(long recorded, long number) {
        return local(Math.max(recorded, time + 1), number).after(this);
    }

    /** The same version, known to replace the other. */
    Origin after(Origin other) {
        Map<String, Long> all = new HashMap<>(ancestors);
        other.ancestors.forEach((name, at) -> all.merge(name, at, Math::max));
        all.merge(other.dataset, other.time, Math::max);
        all.remove(dataset);
        while (all.size() > MAX_ANCESTORS) {
            all.remove(all.entrySet().stream()
                    .filter(ancestor -> !ancestor.getKey().equals(HERE))
                    .min(Map.Entry.comparingByValue())
                    .orElseThrow()
                    .getKey());
        }
        return new Origin(dataset, time, version, revision, retracted, all);
    }

    /** Just later than this, and so still earlier than any other write that is later than this. */
    Origin revised(boolean retracts) {
        return new Origin(dataset, time, version, revision + 1, retracts, ancestors).after(local(0, 0));
    }

    /** Translates between {@link #HERE} and the name by which others know this dataset. */
    public Origin renaming(String from, String to) {
        Map<String, Long> renamed = new HashMap<>();
        ancestors.forEach((name, at) -> renamed.merge(name.equals(from) ? to : name, at, Math::max));
        return new Origin(dataset.equals(from) ? to : dataset, time, version, revision, retracted, renamed);
    }

    public Json.Obj json() {
        return Json.object(
                "dataset",
                dataset,
                "time",
                time,
                "version",
                version,
                "revision",
                revision == 0 ? null : revision,
                "retracted",
                retracted ? true : null,
                "after",
                ancestors.isEmpty() ? null : new TreeMap<>(ancestors));
    }

    /** Validates it, as it may come from another hub. */
    public static Origin read(Json.Obj json) {
        List<Json.Member> after =
                requireNonNullElse(json.object("after"), Json.Obj.EMPTY).members();
        if (after.size() > MAX_ANCESTORS) {
            throw Problem.invalid("an origin has at most " + MAX_ANCESTORS + " ancestors");
        }
        Map<String, Long> ancestors = new HashMap<>();
        after.forEach(ancestor -> ancestors.put(name(ancestor.name()), number(ancestor.value())));
        return new Origin(
                name(json.text("dataset")),
                number(json.get("time")),
                number(json.get("version")),
                json.get("revision") == null ? 0 : number(json.get("revision")),
                json.flag("retracted", false),
                ancestors);
    }

    private static String name(@Nullable String dataset) {
        if (dataset == null || !DATASET.matcher(dataset).matches()) {
            throw Problem.invalid("the origin names no valid dataset");
        }
        return dataset;
    }

    private static long number(@Nullable Json json) {
        long number = json instanceof Json.Number given && given.digits().matches("[0-8]?\\d{1,18}")
                ? Long.parseLong(given.digits())
                : -1;
        if (number < 0) {
            throw Problem.invalid("the origin has no valid time or version");
        }
        return number;
    }
}
