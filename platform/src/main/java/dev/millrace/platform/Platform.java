package dev.millrace.platform;

import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.cluster.Reachability;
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
        MeterRegistry meters) {
    public Problem explain(Problem problem) {
        return new EntitySizeLimit(settings.limits(), topics.limits()).explain(problem);
    }

    public Path cacheDirectory(String name) {
        return new CacheDirectories(settings.data(), topics.hubId()).resolve(name);
    }

    public Path cacheDirectory(String name, int layout) {
        return new CacheDirectories(settings.data(), topics.hubId()).resolve(name, layout);
    }

    /** A producer that has fenced every earlier one of the check's transactional id. */
    public FencedProducer fencedProducer(HangingTransactionCheck hanging) {
        return new FencedProducer(kafka, hanging, topics.limits().recordBytes(), !settings.embedded());
    }
}
