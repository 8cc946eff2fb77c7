package dev.millrace.annotations.store;

import static java.util.Objects.requireNonNullElseGet;

import dev.millrace.ingest.manage.Management;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.query.read.Reads;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Call;
import java.time.Duration;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The store that holds annotations. The first write creates it and its datasets, and creates them again if they were
 * deleted.
 */
public final class Storage {
    private static final Duration RETRIED_FOR = Duration.ofSeconds(10);

    final Platform platform;
    final Reads reads;
    final Writes writes;
    private final Management management;

    public Storage(Platform platform, Reads reads, Writes writes, Management management) {
        this.platform = platform;
        this.reads = reads;
        this.writes = writes;
        this.management = management;
    }

    /** This protocol needs no grant, but a grant that denies access to its dataset still applies. */
    public static void refuseDenied(Call call) {
        Action action = call.method().matches("GET|HEAD|OPTIONS") ? Action.READ : Action.WRITE;
        if (call.caller().denied(action, Ids.STORE, Ids.ANNOTATIONS)) {
            call.caller().require(action, Ids.STORE, Ids.ANNOTATIONS);
        }
    }

    public Reading read(Call call) {
        return new Reading(this, call.caller(), call.ends());
    }

    /** Runs a change that reads, decides and commits. Retries it, until a timeout, if a concurrent write interferes. */
    public <T> T change(Call call, BiFunction<Reading, Writing, T> change) {
        Deadline deadline = Deadline.after(RETRIED_FOR);
        for (Reading reading = read(call);
                ;
                reading = new Reading(this, call.caller(), platform.watermarks().now())) {
            try (Writing writing = new Writing(this, reading)) {
                T result = change.apply(reading, writing);
                writing.commit();
                return result;
            } catch (Problem problem) {
                boolean overtaken = problem.kind() == Problem.Kind.CONFLICT
                        && !problem.details().isEmpty();
                if (!overtaken) {
                    throw problem;
                } else if (deadline.passed()) {
                    throw Problem.conflict("other requests keep changing what this one depends on; nothing was stored");
                }
            }
        }
    }

    /** Null before the first write. */
    @Nullable
    Dataset find(String name) {
        Stores stores = platform.catalogue().stores();
        Store store = stores.find(Ids.STORE);
        return store == null ? null : stores.find(store, name);
    }

    Store store() {
        return made(() -> platform.catalogue().stores().find(Ids.STORE), () -> management.createStore(Ids.STORE, null));
    }

    Dataset dataset(String name) {
        return made(() -> find(name), () -> management.createDataset(store(), name, null, Dataset.Options.DEFAULT));
    }

    /** Another node may create it concurrently. */
    private <T> T made(Supplier<@Nullable T> find, Supplier<T> make) {
        T found = find.get();
        if (found != null) {
            return found;
        }
        synchronized (this) {
            try {
                return requireNonNullElseGet(find.get(), make);
            } catch (Problem refused) {
                found = find.get();
                if (found == null) {
                    throw refused;
                }
                return found;
            }
        }
    }
}
