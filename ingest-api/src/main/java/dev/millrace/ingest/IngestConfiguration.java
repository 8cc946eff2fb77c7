package dev.millrace.ingest;

import dev.millrace.ingest.manage.Management;
import dev.millrace.ingest.manage.NodeRoutes;
import dev.millrace.ingest.manage.UdaManagementRoutes;
import dev.millrace.ingest.manage.WodManagementRoutes;
import dev.millrace.ingest.routes.EntityRoutes;
import dev.millrace.ingest.routes.MergeRoutes;
import dev.millrace.ingest.routes.TransactionRoutes;
import dev.millrace.ingest.write.Writes;
import dev.millrace.ingest.writer.Writers;
import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.web.routing.Handlers;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Writes, and the management of stores and datasets. Any node takes them; one with the role ingest hosts store writers. */
@Configuration(proxyBeanMethods = false)
public class IngestConfiguration {
    @Bean
    Writes writes(Platform platform) {
        return new Writes(platform);
    }

    @Bean
    Management management(Platform platform) {
        return new Management(platform);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.INGEST)
    Writers writers(Platform platform) {
        return new Writers(platform);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.INGEST)
    HealthIndicator writersHealthIndicator(Writers writers) {
        return () -> writers.ready()
                ? Health.up().build()
                : Health.status(new Status(Status.OUT_OF_SERVICE.getCode(), "the store writers"))
                        .build();
    }

    @Bean
    @Order(2)
    RouterFunction<ServerResponse> ingestRoutes(
            Platform platform, Writes writes, Management management, Handlers handlers) {
        return RouterFunctions.route()
                .add(new EntityRoutes(writes).routes(handlers))
                .add(new TransactionRoutes(writes).routes(handlers))
                .add(new MergeRoutes(platform, writes).routes(handlers))
                .add(new UdaManagementRoutes(platform, management).routes(handlers))
                .add(new WodManagementRoutes(platform, management).routes(handlers))
                .add(new NodeRoutes(platform).routes(handlers))
                .build();
    }
}
