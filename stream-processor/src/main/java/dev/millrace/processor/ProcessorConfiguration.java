package dev.millrace.processor;

import dev.millrace.platform.ConditionalOnRole;
import dev.millrace.platform.Platform;
import dev.millrace.platform.Settings;
import dev.millrace.platform.views.Indexer;
import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.health.contributor.Status;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The Kafka Streams application that keeps the views, on a node with the role processor. */
@Configuration(proxyBeanMethods = false)
public class ProcessorConfiguration {
    @Bean
    @ConditionalOnRole(Settings.Role.PROCESSOR)
    Views views(Platform platform, Indexer indexer) {
        return new Views(platform, indexer);
    }

    @Bean
    @ConditionalOnRole(Settings.Role.PROCESSOR)
    HealthIndicator viewsHealthIndicator(Views views) {
        return () -> views.ready()
                ? Health.up().build()
                : Health.status(new Status(Status.OUT_OF_SERVICE.getCode(), views.awaited()))
                        .build();
    }
}
