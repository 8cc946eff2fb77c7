package dev.millrace.ingest.writer;

import dev.millrace.ingest.submit.StoreWriterApi;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.GroupMembership;
import dev.millrace.platform.cluster.GroupMembershipFactory;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.settings.NodeSettings;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Starts and stops writers as the consumer group assigns their partitions to this node and revokes them. */
public final class WriterManager implements GroupMembership.AssignmentListener, AutoCloseable {

    private final WriterSessionFactory sessions;
    private final WriterClients clients;
    private final Placement<StoreWriterApi> placement;
    private final Catalogue catalogue;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final Map<Integer, StoreWriter> writers = new ConcurrentHashMap<>();
    private volatile @Nullable GroupMembership membership;
    private volatile @Nullable CatalogueWriter catalogueWriter;

    public WriterManager(
            WriterSessionFactory sessions,
            WriterClients clients,
            Placement<StoreWriterApi> placement,
            Catalogue catalogue,
            HubTopics topics,
            Watermarks watermarks) {
        this.sessions = sessions;
        this.clients = clients;
        this.placement = placement;
        this.catalogue = catalogue;
        this.topics = topics;
        this.watermarks = watermarks;
    }

    /** Joins the writers' consumer group. */
    public WriterManager start(GroupMembershipFactory memberships) {
        clients.deleteObsoleteIndexes();
        membership = memberships.join(NodeSettings.NodeRole.INGEST, topics.name(Catalogue.WRITERS_GROUP), this);
        return this;
    }

    /** Whether this node has its assignment, and every writer that it owns can accept requests. */
    public boolean ready() {
        GroupMembership member = membership;
        return member != null && member.joined() && writers.values().stream().allMatch(StoreWriter::ready);
    }

    @Override
    public void assigned(int partition) {
        StoreWriter writer = new StoreWriter(partition, sessions, placement);
        writers.put(partition, writer);
        placement.host(partition, new WriterOperations(partition, writer, catalogue));
        if (partition == 0) {
            catalogueWriter = new CatalogueWriter(clients, catalogue, watermarks, topics.catalogue());
        }
        watermarks.soleWriter(
                clients.brokerIsEmbedded() && writers.size() == topics.writers().size());
    }

    @Override
    public void revoked(int partition) {
        watermarks.soleWriter(false);
        StoreWriter writer = writers.remove(partition);
        StoreWriterApi hosted = placement.local(partition);
        if (hosted != null) {
            placement.drop(partition, hosted);
        }
        if (writer != null) {
            writer.close();
        }
        CatalogueWriter running = catalogueWriter;
        if (partition == 0 && running != null) {
            catalogueWriter = null;
            running.close();
        }
    }

    /** Leaves the group, which revokes every partition. */
    @Override
    public void close() {
        GroupMembership member = membership;
        if (member != null) {
            member.close();
        }
    }
}
