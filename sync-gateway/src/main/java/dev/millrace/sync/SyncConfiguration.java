package dev.millrace.sync;

import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.query.read.Reads;
import dev.millrace.sync.delivery.FeedRoutes;
import dev.millrace.sync.feed.Sources;
import dev.millrace.sync.log.Chunks;
import dev.millrace.sync.log.Tail;
import dev.millrace.sync.subscribers.SubscriberLagReader;
import dev.millrace.sync.subscribers.SubscriberMetrics;
import dev.millrace.sync.subscribers.SubscriberPositions;
import dev.millrace.sync.subscribers.SubscriberRoutes;
import dev.millrace.web.routing.Handlers;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Change feeds and their subscribers. Every node serves them. */
@Configuration(proxyBeanMethods = false)
public class SyncConfiguration {
    @Bean
    Chunks chunkReader(Kafka kafka) {
        return new Chunks(kafka);
    }

    @Bean
    Tail tailReader(Kafka kafka, Chunks chunks, Catalogue catalogue) {
        Tail tail = new Tail(kafka, chunks);
        catalogue.onChange(tail::wakeAll);
        return tail;
    }

    @Bean
    SubscriberPositions subscriberPositions(Catalogue catalogue, Writes writes, Clock clock) {
        return new SubscriberPositions(catalogue, writes, clock);
    }

    @Bean
    SubscriberLagReader subscriberLagReader(
            SubscriberPositions positions,
            Catalogue catalogue,
            Topics topics,
            Watermarks watermarks,
            Chunks chunks,
            Clock clock) {
        return new SubscriberLagReader(positions, catalogue, topics, watermarks, chunks, clock);
    }

    @Bean
    SubscriberMetrics subscriberMetrics(
            SubscriberPositions positions, SubscriberLagReader lags, Catalogue catalogue, MeterRegistry meters) {
        return new SubscriberMetrics(positions, lags, catalogue, meters);
    }

    @Bean
    Sources feedService(Catalogue catalogue, Topics topics, Watermarks watermarks, Reads reads, Chunks chunks) {
        return new Sources(catalogue, topics, watermarks, reads, chunks);
    }

    @Bean
    @Order(3)
    RouterFunction<ServerResponse> feedRoutes(
            Reads reads,
            Sources feeds,
            Tail tail,
            SubscriberPositions positions,
            SubscriberLagReader lags,
            MeterRegistry meters,
            Handlers handlers) {
        return new FeedRoutes(reads, feeds, tail, positions, meters)
                .routes(handlers)
                .and(new SubscriberRoutes(positions, lags).routes(handlers));
    }
}
