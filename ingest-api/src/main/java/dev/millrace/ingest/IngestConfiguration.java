package dev.millrace.ingest;

import dev.millrace.ingest.manage.ManagementService;
import dev.millrace.ingest.manage.NodeRegistryRoutes;
import dev.millrace.ingest.manage.UdaManagementRoutes;
import dev.millrace.ingest.manage.WodManagementRoutes;
import dev.millrace.ingest.routes.EntityWriteRoutes;
import dev.millrace.ingest.routes.MergeRoutes;
import dev.millrace.ingest.routes.TransactionRoutes;
import dev.millrace.ingest.submit.StoreWriterApi;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.ingest.writer.WriterClients;
import dev.millrace.ingest.writer.WriterManager;
import dev.millrace.ingest.writer.WriterSessionFactory;
import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.cluster.GroupMembershipFactory;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.cluster.PlacementRegistry;
import dev.millrace.platform.cluster.ReachabilityMonitor;
import dev.millrace.platform.log.FencedProducerFactory;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.platform.views.ViewShards;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.web.routing.Handlers;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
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
    WriteService writeService(
            PlacementRegistry cluster,
            Catalogue catalogue,
            HubTopics topics,
            SpoolFactory spools,
            Limits limits,
            MeterRegistry meters,
            @Nullable WriterManager localWriters) {
        catalogue.largeWrites().bindTo(meters);
        return new WriteService(StoreWriterApi.placement(cluster, topics), catalogue, topics, spools, limits, meters);
    }

    @Bean
    ManagementService managementService(Catalogue catalogue, HubTopics topics) {
        return new ManagementService(catalogue, topics);
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.INGEST)
    WriterClients writerClients(
            KafkaClients kafka,
            FencedProducerFactory producers,
            Watermarks watermarks,
            CacheDirectories directories,
            MeterRegistry meters) {
        return new WriterClients(kafka, producers, watermarks, directories, meters);
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.INGEST)
    WriterManager writerManager(
            WriterClients clients,
            PlacementRegistry cluster,
            GroupMembershipFactory memberships,
            Catalogue catalogue,
            HubTopics topics,
            Watermarks watermarks,
            ViewShards shards,
            ReachabilityMonitor reachability,
            Clock clock) {
        Placement<StoreWriterApi> writers = StoreWriterApi.placement(cluster, topics);
        BooleanSupplier allUpgraded = () -> watermarks.soleWriter()
                || Stream.of(writers.ownerUrls(), shards.subjects().ownerUrls()).allMatch(reachability::allReport);
        WriterSessionFactory sessions =
                new WriterSessionFactory(clients, catalogue, topics, watermarks, clock, shards, allUpgraded);
        return new WriterManager(sessions, clients, writers, catalogue, topics, watermarks).start(memberships);
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.INGEST)
    HealthIndicator writersHealthIndicator(WriterManager writers) {
        return () -> writers.ready()
                ? Health.up().build()
                : Health.status(new Status(Status.OUT_OF_SERVICE.getCode(), "the store writers"))
                        .build();
    }

    @Bean
    @Order(2)
    RouterFunction<ServerResponse> ingestRoutes(
            WriteService writes,
            ManagementService management,
            Catalogue catalogue,
            HubTopics topics,
            NodeSettings settings,
            PeerLinks peers,
            Clock clock,
            Handlers handlers) {
        return RouterFunctions.route()
                .add(new EntityWriteRoutes(writes, peers).routes(handlers))
                .add(new TransactionRoutes(writes, clock).routes(handlers))
                .add(new MergeRoutes(catalogue, writes).routes(handlers))
                .add(new UdaManagementRoutes(catalogue.namespaces(), management).routes(handlers))
                .add(new WodManagementRoutes(catalogue, management, settings.publicUrl(), topics.hubId())
                        .routes(handlers))
                .add(new NodeRegistryRoutes(catalogue, settings.limits(), settings.upstreamResolver()).routes(handlers))
                .build();
    }
}
