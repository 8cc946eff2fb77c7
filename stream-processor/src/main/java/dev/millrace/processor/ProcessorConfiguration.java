package dev.millrace.processor;

import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cluster.NodeDirectory;
import dev.millrace.platform.cluster.ReachabilityMonitor;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.BackgroundShutdown;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.ViewShards;
import dev.millrace.processor.subject.Indexers;
import dev.millrace.processor.view.UnindexedReporter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.kafka.streams.KafkaStreamsMicrometerListener;

/** The Kafka Streams application that maintains the views, on a node with the role processor. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnRole(NodeSettings.NodeRole.PROCESSOR)
public class ProcessorConfiguration {
    @Bean
    OpenShards openShards() {
        return new OpenShards();
    }

    @Bean
    ViewTopology viewTopology(
            HubTopics topics, ViewShards placements, List<Indexer> indexers, OpenShards shards, MeterRegistry meters) {
        return new ViewTopology(topics, placements, new Indexers(indexers), new UnindexedReporter(meters), shards);
    }

    @Bean
    ViewStreamsConfig viewStreamsConfig(
            NodeSettings settings, KafkaClients kafka, HubTopics topics, NodeDirectory nodes, CacheDirectories caches) {
        caches.deleteObsolete("views");
        return new ViewStreamsConfig(settings, kafka, topics, nodes.clientId(), caches.resolve("views"));
    }

    @Bean
    ViewMetrics viewMetrics(HubTopics topics, Watermarks watermarks, OpenShards shards, MeterRegistry meters) {
        Gauge.builder("millrace.rocksdb.memory.bytes", RocksDatabase::memoryUsed)
                .register(meters);
        return new ViewMetrics(topics, watermarks, shards, meters);
    }

    /** The bean's name is the label {@code spring_id} of its metrics. */
    @Bean
    ViewStreamsFactoryBean viewStreams(
            ViewStreamsConfig config,
            ViewTopology topology,
            OpenShards shards,
            ViewMetrics metrics,
            MeterRegistry meters) {
        ViewStreamsFactoryBean streams = new ViewStreamsFactoryBean(config, topology, shards, metrics);
        streams.addListener(new KafkaStreamsMicrometerListener(meters));
        return streams;
    }

    @Bean
    ViewGroupMembership viewGroupMembership(
            NodeSettings settings,
            HubTopics topics,
            KafkaClients kafka,
            NodeDirectory nodes,
            ReachabilityMonitor reachability) {
        return new ViewGroupMembership(ViewShards.group(topics), settings.embedded(), kafka, nodes, reachability);
    }

    @Bean(initMethod = "start")
    ViewSupervisor viewSupervisor(
            ViewStreamsFactoryBean streams,
            ViewGroupMembership membership,
            BackgroundShutdown shutdown,
            MeterRegistry meters) {
        return new ViewSupervisor(streams, membership, new RestartBackoff(System::nanoTime), shutdown, meters);
    }

    @Bean
    HealthIndicator viewsHealthIndicator(ViewSupervisor views) {
        return () -> views.isReady()
                ? Health.up().build()
                : Health.status(new Status(Status.OUT_OF_SERVICE.getCode(), views.waitingFor()))
                        .build();
    }
}
