package dev.millrace.platform.cluster;

import dev.millrace.platform.runtime.Spools;
import java.io.InputStream;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Holds the one {@link Placement} of each partitioned service. */
public final class Cluster {
    public static final String PATH = RpcProtocol.PATH;
    public static final String NODE_HEADER = RpcProtocol.NODE_HEADER;
    public static final String SECRET_HEADER = RpcProtocol.SECRET_HEADER;

    private final NodeDirectory directory;
    private final RpcClient client;
    private final NodeSecret secret;
    private final Map<String, Placement<?>> placements = new ConcurrentHashMap<>();

    public Cluster(NodeDirectory directory, RpcClient client, NodeSecret secret) {
        this.directory = directory;
        this.client = client;
        this.secret = secret;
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

    public NodeDirectory directory() {
        return directory;
    }

    public String clientId() {
        return directory.clientId();
    }

    public boolean removeFormerSelf(String group, Duration timeout) {
        return directory.removeFormerSelf(group, timeout);
    }

    public boolean isNode(@Nullable String presented) {
        return secret.matches(presented);
    }

    public byte[] serve(String service, int partition, String methodName, InputStream body, Spools spools) {
        return new RpcServer(this, secret, spools).serve(service, partition, methodName, body);
    }
}
