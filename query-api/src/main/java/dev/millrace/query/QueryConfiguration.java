package dev.millrace.query;

import dev.millrace.platform.Platform;
import dev.millrace.query.read.Reads;
import dev.millrace.query.routes.CoreDataset;
import dev.millrace.query.routes.ListingRoutes;
import dev.millrace.query.routes.UdaQueryRoutes;
import dev.millrace.query.routes.WodQueryRoutes;
import dev.millrace.web.routing.Handlers;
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
    Reads reads(Platform platform) {
        return new Reads(platform);
    }

    /** These come early, as the routes of {@code core.Dataset} must precede those of any dataset, here and in other modules. */
    @Bean
    @Order(1)
    RouterFunction<ServerResponse> queryRoutes(Platform platform, Reads reads, Handlers handlers) {
        return RouterFunctions.route()
                .add(new WodQueryRoutes(platform, reads).routes(handlers))
                .add(new UdaQueryRoutes(platform, reads).routes(handlers))
                .add(new CoreDataset(platform, reads).routes(handlers))
                .add(new ListingRoutes(platform, reads).routes(handlers))
                .build();
    }
}
