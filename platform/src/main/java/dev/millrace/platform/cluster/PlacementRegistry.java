package dev.millrace.platform.cluster;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Holds the one {@link Placement} of each partitioned service. */
public final class PlacementRegistry {

    private final NodeDirectory directory;
    private final RpcClient client;

    private final Map<String, Placement<?>> placements = new ConcurrentHashMap<>();

    public PlacementRegistry(NodeDirectory directory, RpcClient client) {
        this.directory = directory;
        this.client = client;
    }

    /**
     * The placement of a service. Each of its partitions belongs to the member of {@code group} that is assigned the same
     * partition of {@code topic}.
     *
     * @param service a {@link RemoteService} whose arguments and results Jackson can bind
     * @param description names one partition of the service in error messages
     */
    @SuppressWarnings("unchecked") // The map is keyed by the interface's name.
    public <T> Placement<T> placement(Class<T> service, String description, String group, String topic) {
        return (Placement<T>) placements.computeIfAbsent(
                Placement.nameOf(service),
                name -> new Placement<>(directory, client, service, description, group, topic));
    }

    @Nullable
    Placement<?> find(String service) {
        return placements.get(service);
    }
}
