package dev.millrace.processor;

import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.Settings;
import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.cluster.NodeDirectory;
import dev.millrace.platform.cluster.Reachability;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.BackgroundShutdown;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Shards;
import dev.millrace.processor.subject.Indexers;
import dev.millrace.processor.view.UnindexedReporter;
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
@ConditionalOnRole(Settings.Role.PROCESSOR)
public class ProcessorConfiguration {
    @Bean
    OpenShards openShards() {
        return new OpenShards();
    }

    @Bean
    ViewTopology viewTopology(
            Topics topics, Shards placements, List<Indexer> indexers, OpenShards shards, MeterRegistry meters) {
        return new ViewTopology(topics, placements, new Indexers(indexers), new UnindexedReporter(meters), shards);
    }

    @Bean
    ViewStreamsConfig viewStreamsConfig(
            Settings settings, Kafka kafka, Topics topics, NodeDirectory nodes, CacheDirectories caches) {
        return new ViewStreamsConfig(settings, kafka, topics, nodes.clientId(), caches.resolve("views"));
    }

    @Bean
    ViewMetrics viewMetrics(Topics topics, Watermarks watermarks, OpenShards shards, MeterRegistry meters) {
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
            Settings settings, Topics topics, Kafka kafka, NodeDirectory nodes, Reachability reachability) {
        return new ViewGroupMembership(Shards.group(topics), settings.embedded(), kafka, nodes, reachability);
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
