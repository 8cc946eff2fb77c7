package dev.millrace.platform;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Stores;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.cluster.Reachability;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.TopicLimits;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Spools;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;
import org.slf4j.LoggerFactory;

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

    /** To be raised with any change to what the views hold or how. A node then builds them anew from the log. */
    private static final int CACHE_LAYOUT = 1;

    /** Connects, and creates the hub's own topics if this is its first start. */
    public static Platform open(Settings given, MeterRegistry meters) {
        Kafka kafka = new Kafka(given.kafka(), given.embedded());
        try {
            Topics topics = new Topics(kafka, given);
            Settings settings = given.withLimits(fit(given.limits(), topics.limits()));
            Watermarks watermarks = new Watermarks(kafka, topics);
            Cluster cluster = new Cluster(settings, kafka);
            Catalogue catalogue = new Catalogue(kafka, topics, watermarks, cluster);
            cluster.authenticateWith(catalogue::nodeSecret);
            Stores stores = catalogue.stores();
            topics.checkDatasets(stores.all().stream()
                    .flatMap(store -> stores.datasets(store).stream())
                    .map(Dataset::topic)
                    .toList());
            if (!settings.limits().equals(given.limits())) {
                LoggerFactory.getLogger(Platform.class)
                        .warn(
                                "The hub's Kafka topics take records of at most {} bytes (max.message.bytes), so an entity may have {} bytes, not {}",
                                topics.limits().recordBytes(),
                                settings.limits().entityBytes(),
                                given.limits().entityBytes());
            }
            Reachability reachability = new Reachability(settings, kafka, topics, watermarks, cluster, meters);
            Spools spools = new Spools(settings.data().resolve("spool"));
            return new Platform(settings, kafka, topics, watermarks, cluster, catalogue, reachability, spools, meters);
        } catch (RuntimeException e) {
            kafka.close();
            throw e;
        }
    }

    private static Limits fit(Limits limits, TopicLimits topics) {
        if (limits.entityBytes() <= topics.entityBytes()) {
            return limits;
        }

        return new Limits(
                limits.requestBytes(),
                topics.entityBytes(),
                limits.nesting(),
                limits.uriBytes(),
                limits.clusterMembers());
    }

    /** Adds the cause to a refusal by the entity limit, if it is Kafka that sets that limit. */
    public Problem explain(Problem problem) {
        boolean byKafka = "max-entity-bytes".equals(problem.details().get("limit"))
                && settings.limits().entityBytes() == topics.limits().entityBytes();
        return !byKafka
                ? problem
                : new Problem(
                        problem.kind(),
                        problem.getMessage()
                                + "; the limit is that low because the Kafka topics cap max.message.bytes at "
                                + topics.limits().recordBytes(),
                        problem.details());
    }

    /** A directory for a cache of this hub's log. Another hub's log, or one made anew, gets another. */
    public Path cacheDirectory(String name) {
        return cacheDirectory(name, CACHE_LAYOUT);
    }

    /** The same for a cache that numbers its own layouts. */
    public Path cacheDirectory(String name, int layout) {
        return settings.data().resolve(name).resolve(topics.hubId() + "." + layout);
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
