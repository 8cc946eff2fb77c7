package dev.millrace.sync;

import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Kafka;
import dev.millrace.query.read.Reads;
import dev.millrace.sync.delivery.FeedRoutes;
import dev.millrace.sync.feed.Sources;
import dev.millrace.sync.log.Chunks;
import dev.millrace.sync.log.Tail;
import dev.millrace.sync.subscribers.Subscribers;
import dev.millrace.web.routing.Handlers;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Change feeds and their subscribers. Every node serves them. */
@Configuration(proxyBeanMethods = false)
public class SyncConfiguration {
    @Bean
    Chunks chunks(Kafka kafka) {
        return new Chunks(kafka);
    }

    @Bean
    Tail tail(Kafka kafka, Chunks chunks, Catalogue catalogue) {
        Tail tail = new Tail(kafka, chunks);
        catalogue.onChange(tail::wakeAll);
        return tail;
    }

    @Bean
    Subscribers subscribers(Platform platform, Writes writes, Chunks chunks) {
        return new Subscribers(platform, writes, chunks);
    }

    @Bean
    Sources sources(Platform platform, Reads reads, Chunks chunks) {
        return new Sources(platform, reads, chunks);
    }

    @Bean
    @Order(3)
    RouterFunction<ServerResponse> feedRoutes(
            Platform platform, Reads reads, Sources sources, Tail tail, Subscribers subscribers, Handlers handlers) {
        return new FeedRoutes(platform, reads, sources, tail, subscribers)
                .routes(handlers)
                .and(subscribers.routes(handlers));
    }
}
