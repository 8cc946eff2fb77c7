package dev.millrace.platform;

import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.cluster.NodeDirectory;
import dev.millrace.platform.cluster.NodeSecret;
import dev.millrace.platform.cluster.Reachability;
import dev.millrace.platform.cluster.RpcClient;
import dev.millrace.platform.log.EntitySizeLimit;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Spools;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import java.time.Clock;

/** The shared services of one node, connected to Kafka and with the catalogue read. */
public record Platform(
        Settings settings,
        Kafka kafka,
        Topics topics,
        Watermarks watermarks,
        Cluster cluster,
        Catalogue catalogue,
        Reachability reachability,
        Spools spools,
        MeterRegistry meters)
        implements AutoCloseable {

    /** Connects, and creates the hub's own topics if this is its first start. */
    public static Platform open(Settings given, MeterRegistry meters) {
        Kafka kafka = new Kafka(given.kafka(), given.embedded());
        try {
            Topics topics = new Topics(kafka, given);
            EntitySizeLimit limit = new EntitySizeLimit(given.limits(), topics.limits());
            Settings settings = given.withLimits(limit.limits());
            Watermarks watermarks = new Watermarks(kafka, topics);
            NodeSecret secret = new NodeSecret();
            RpcClient client = new RpcClient(secret);
            Cluster cluster =
                    new Cluster(new NodeDirectory(settings.nodeId(), settings.nodeUrl(), kafka::admin), client, secret);
            Catalogue catalogue = new Catalogue(kafka, topics, watermarks, cluster, Clock.systemUTC());
            secret.readFrom(catalogue::nodeSecret);
            Stores stores = catalogue.stores();
            topics.checkDatasets(stores.all().stream()
                    .flatMap(store -> stores.datasets(store).stream())
                    .map(Dataset::topic)
                    .toList());
            limit.warnIfLowered();
            Reachability reachability = new Reachability(settings, kafka, topics, watermarks, client, meters);
            Spools spools = new Spools(settings.data().resolve("spool"));
            return new Platform(settings, kafka, topics, watermarks, cluster, catalogue, reachability, spools, meters);
        } catch (RuntimeException e) {
            kafka.close();
            throw e;
        }
    }

    public Problem explain(Problem problem) {
        return new EntitySizeLimit(settings.limits(), topics.limits()).explain(problem);
    }

    public Path cacheDirectory(String name) {
        return new CacheDirectories(settings.data(), topics.hubId()).resolve(name);
    }

    public Path cacheDirectory(String name, int layout) {
        return new CacheDirectories(settings.data(), topics.hubId()).resolve(name, layout);
    }

    @Override
    public void close() {
        reachability.close();
        catalogue.close();
        kafka.close();
    }

    /** A producer that has fenced every earlier one of the check's transactional id. */
    public FencedProducer fencedProducer(HangingTransactionCheck hanging) {
        return new FencedProducer(kafka, hanging, topics.limits().recordBytes(), !settings.embedded());
    }
}
