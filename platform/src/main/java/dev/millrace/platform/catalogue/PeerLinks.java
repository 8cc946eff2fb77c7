package dev.millrace.platform.catalogue;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.json.Json;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Between which datasets this hub's jobs copy versions. A job records its link when it has reached both ends. From the
 * links of two hubs a job learns that another one copies the other way.
 */
public final class PeerLinks {
    private final Catalogue catalogue;
    private final String hubId;

    public PeerLinks(Catalogue catalogue, String hubId) {
        this.catalogue = catalogue;
        this.hubId = hubId;
    }

    /** The kind of a store's entries, which are named by their jobs. */
    public static String catalogueKind(Store store) {
        return Catalogue.storeKind(store) + "/link";
    }

    /** The name of a dataset in the origins of versions. */
    public String nameOf(Dataset dataset) {
        return hash("dataset/" + dataset.id());
    }

    public String addressOf(Store store, String dataset) {
        return hash("address/" + store.name() + "/" + dataset);
    }

    /** The name under which a job writes to other hubs. */
    public String nameOfJob(Store store, String job) {
        return hash("job/" + store.name() + "/" + job);
    }

    /** A dataset of this hub, as the one at that address sees it. */
    public Peer describe(Store store, Dataset dataset, @Nullable String other) {
        String address = addressOf(store, dataset.name());
        return new Peer(
                nameOf(dataset),
                address,
                other != null && leads(store, other, address),
                other != null && leads(store, address, other));
    }

    /** Whether the store's jobs copy from one address to the other, in any number of steps. */
    public boolean leads(Store store, String from, String to) {
        Map<String, List<String>> targets = new HashMap<>();
        catalogue
                .list(catalogueKind(store))
                .values()
                .forEach(link -> targets.computeIfAbsent(link.requiredText("from"), unused -> new ArrayList<>())
                        .add(link.requiredText("to")));
        Deque<String> reached = new ArrayDeque<>(List.of(from));
        while (!reached.isEmpty()) {
            List<String> next = requireNonNullElse(targets.remove(reached.remove()), List.of());
            if (next.contains(to)) {
                return true;
            }
            reached.addAll(next);
        }
        return false;
    }

    /** {@code jobIsCurrent} keeps a run that is about to be stopped from bringing its link back. */
    public void record(Store store, String job, String from, String to, BooleanSupplier jobIsCurrent) {
        Json.Obj link = Json.object("from", from, "to", to);
        if (!link.equals(catalogue.get(catalogueKind(store), job))) {
            catalogue.change(edit -> {
                if (catalogue.stores().store(store.id()) != null && jobIsCurrent.getAsBoolean()) {
                    edit.put(catalogueKind(store), job, link);
                }
            });
        }
    }

    /** The hash keeps a hub's names from other hubs. */
    private String hash(String name) {
        return HexFormat.of()
                .toHexDigits(UUID.nameUUIDFromBytes((hubId + "/" + name).getBytes(UTF_8))
                        .getLeastSignificantBits());
    }
}
