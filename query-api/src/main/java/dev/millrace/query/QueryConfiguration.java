package dev.millrace.query;

import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.platform.views.ViewShards;
import dev.millrace.query.read.ClusterMetrics;
import dev.millrace.query.read.ClusterShardRouter;
import dev.millrace.query.read.ReadService;
import dev.millrace.query.routes.ClusterRoutes;
import dev.millrace.query.routes.CoreDatasetRoutes;
import dev.millrace.query.routes.ListingRoutes;
import dev.millrace.query.routes.UdaQueryRoutes;
import dev.millrace.query.routes.WodQueryRoutes;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.web.routing.Handlers;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Lookups, listings and queries. They hold no state, so every node serves them. */
@Configuration(proxyBeanMethods = false)
public class QueryConfiguration {
    @Bean
    ReadService readService(HubTopics topics, ViewShards shards, Catalogue catalogue, Limits limits) {
        return new ReadService(
                new ClusterShardRouter(topics, shards, catalogue.largeWrites()),
                id -> catalogue.stores().dataset(id),
                limits);
    }

    @Bean
    @ConditionalOnRole(NodeSettings.NodeRole.PROCESSOR)
    ClusterMetrics clusterMetrics(
            Catalogue catalogue,
            HubTopics topics,
            Watermarks watermarks,
            ReadService reads,
            ViewShards shards,
            MeterRegistry meters) {
        return new ClusterMetrics(
                catalogue,
                topics,
                watermarks,
                reads.links(),
                shard -> shards.identities().local(shard) != null,
                meters);
    }

    /** These come early, as the routes of {@code core.Dataset} must precede those of any dataset, here and in other modules. */
    @Bean
    @Order(1)
    RouterFunction<ServerResponse> queryRoutes(
            Catalogue catalogue, Watermarks watermarks, ReadService reads, Handlers handlers) {
        return RouterFunctions.route()
                .add(new WodQueryRoutes(catalogue, reads).routes(handlers))
                .add(new ClusterRoutes(reads.links()).routes(handlers))
                .add(new UdaQueryRoutes(catalogue, reads).routes(handlers))
                .add(new CoreDatasetRoutes(catalogue, reads).routes(handlers))
                .add(new ListingRoutes(catalogue, watermarks, reads).routes(handlers))
                .build();
    }
}
