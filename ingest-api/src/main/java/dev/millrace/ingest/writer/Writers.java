package dev.millrace.ingest.writer;

import dev.millrace.ingest.write.Writer;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.Membership;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.Topics;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Starts and stops writers as the consumer group hands their partitions to this node and takes them away. */
public final class Writers implements Membership.Listener, AutoCloseable {
    private final Platform platform;
    private final Placement<Writer> placement;
    private final Map<Integer, StoreWriter> held = new ConcurrentHashMap<>();
    private final Map<String, HangingTransactionCheck> checks = new ConcurrentHashMap<>();
    private final Membership membership;
    private volatile @Nullable CatalogueWriter catalogueWriter;

    public Writers(Platform platform) {
        this.platform = platform;
        this.placement = Writer.placement(platform);
        Topics topics = platform.topics();
        Term.deleteEarlierLayout(platform);
        this.membership = new Membership(platform, Settings.Role.INGEST, topics.name(Catalogue.WRITERS), this);
    }

    public boolean ready() {
        return membership.joined() && held.values().stream().allMatch(StoreWriter::ready);
    }

    @Override
    public void assigned(int partition) {
        StoreWriter writer = new StoreWriter(platform, partition, hanging("writer-" + partition));
        held.put(partition, writer);
        placement.host(partition, writer);
        if (partition == 0) {
            catalogueWriter = new CatalogueWriter(platform, hanging("catalogue-writer"));
        }
        platform.watermarks()
                .alone(platform.settings().embedded()
                        && held.size() == platform.topics().writers().size());
    }

    @Override
    public void revoked(int partition) {
        platform.watermarks().alone(false);
        StoreWriter writer = held.remove(partition);
        if (writer != null) {
            placement.drop(partition, writer);
            writer.close();
        }
        CatalogueWriter catalogue = catalogueWriter;
        if (partition == 0 && catalogue != null) {
            catalogueWriter = null;
            catalogue.close();
        }
    }

    @Override
    public void close() {
        membership.close();
    }

    /** A check is kept when its partition goes, so that what it knows is still there if the partition comes back. */
    private HangingTransactionCheck hanging(String writer) {
        return checks.computeIfAbsent(
                writer,
                name -> new HangingTransactionCheck(
                        platform.kafka(), platform.topics().name(name), platform.meters()));
    }
}
