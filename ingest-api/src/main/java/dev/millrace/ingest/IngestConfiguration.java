package dev.millrace.ingest;

import dev.millrace.ingest.manage.Management;
import dev.millrace.ingest.manage.NodeRegistryRoutes;
import dev.millrace.ingest.manage.UdaManagementRoutes;
import dev.millrace.ingest.manage.WodManagementRoutes;
import dev.millrace.ingest.routes.EntityWriteRoutes;
import dev.millrace.ingest.routes.MergeRoutes;
import dev.millrace.ingest.routes.TransactionRoutes;
import dev.millrace.ingest.write.Writer;
import dev.millrace.ingest.write.Writes;
import dev.millrace.ingest.writer.WriterClients;
import dev.millrace.ingest.writer.WriterManager;
import dev.millrace.ingest.writer.WriterSessionFactory;
import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.Settings;
import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.cluster.MembershipFactory;
import dev.millrace.platform.log.FencedProducerFactory;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Spools;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.web.routing.Handlers;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * Writes, and the management of stores and datasets. Any node accepts them; nodes with the role ingest run the writers.
 */
@Configuration(proxyBeanMethods = false)
public class IngestConfiguration {
    /** Depends on the local writers, if any, so that every bean that writes is closed before them. */
    @Bean
    Writes writeService(
            Cluster cluster,
            Catalogue catalogue,
            Topics topics,
            Spools spools,
            Limits limits,
            MeterRegistry meters,
            @Nullable WriterManager localWriters) {
        return new Writes(Writer.placement(cluster, topics), catalogue.namespaces(), topics, spools, limits, meters);
    }

    @Bean
    Management managementService(Catalogue catalogue, Topics topics) {
        return new Management(catalogue, topics);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.INGEST)
    WriterClients writerClients(
            Kafka kafka,
            FencedProducerFactory producers,
            Watermarks watermarks,
            CacheDirectories directories,
            MeterRegistry meters) {
        return new WriterClients(kafka, producers, watermarks, directories, meters);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.INGEST)
    WriterManager writerManager(
            WriterClients clients,
            Cluster cluster,
            MembershipFactory memberships,
            Catalogue catalogue,
            Topics topics,
            Watermarks watermarks,
            Clock clock) {
        WriterSessionFactory sessions = new WriterSessionFactory(clients, catalogue, topics, watermarks, clock);
        return new WriterManager(sessions, clients, Writer.placement(cluster, topics), catalogue, topics, watermarks)
                .start(memberships);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.INGEST)
    HealthIndicator writersHealthIndicator(WriterManager writers) {
        return () -> writers.ready()
                ? Health.up().build()
                : Health.status(new Status(Status.OUT_OF_SERVICE.getCode(), "the store writers"))
                        .build();
    }

    @Bean
    @Order(2)
    RouterFunction<ServerResponse> ingestRoutes(
            Writes writes,
            Management management,
            Catalogue catalogue,
            Topics topics,
            Settings settings,
            Clock clock,
            Handlers handlers) {
        return RouterFunctions.route()
                .add(new EntityWriteRoutes(writes).routes(handlers))
                .add(new TransactionRoutes(writes, clock).routes(handlers))
                .add(new MergeRoutes(catalogue, writes).routes(handlers))
                .add(new UdaManagementRoutes(catalogue.namespaces(), management).routes(handlers))
                .add(new WodManagementRoutes(catalogue, management, settings.publicUrl(), topics.hubId())
                        .routes(handlers))
                .add(new NodeRegistryRoutes(catalogue, settings.limits(), settings.upstreamResolver()).routes(handlers))
                .build();
    }
}
