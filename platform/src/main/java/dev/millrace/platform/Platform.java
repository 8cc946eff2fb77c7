package dev.millrace.platform;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Spools;
import io.micrometer.core.instrument.MeterRegistry;
import java.nio.file.Path;

/** The shared services of one node, connected to Kafka and with the catalogue read. */
public record Platform(
        Settings settings,
        Kafka kafka,
        Topics topics,
        Watermarks watermarks,
        Cluster cluster,
        Catalogue catalogue,
        Spools spools,
        MeterRegistry meters)
        implements AutoCloseable {

    /** To be raised with any change to what the caches hold or how. A node then builds them anew from the log. */
    private static final int CACHE_LAYOUT = 1;

    /** Connects, and creates the hub's own topics if this is its first start. */
    public static Platform open(Settings settings, MeterRegistry meters) {
        Kafka kafka = new Kafka(settings.kafka());
        Topics topics = Topics.open(kafka, settings);
        Watermarks watermarks = new Watermarks(kafka, topics);
        Cluster cluster = new Cluster(settings, kafka);
        Catalogue catalogue = new Catalogue(kafka, topics, watermarks, cluster);
        cluster.authenticateWith(catalogue::nodeSecret);
        Spools spools = new Spools(settings.data().resolve("spool"));
        return new Platform(settings, kafka, topics, watermarks, cluster, catalogue, spools, meters);
    }

    /** A directory for a cache of this hub's log. Another hub's log, or one made anew, gets another. */
    public Path cacheDirectory(String name) {
        return settings.data().resolve(name).resolve(topics.hubId() + "." + CACHE_LAYOUT);
    }

    @Override
    public void close() {
        catalogue.close();
        kafka.close();
    }
}
