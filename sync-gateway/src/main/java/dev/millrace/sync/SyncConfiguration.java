package dev.millrace.sync;

import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.query.read.ReadService;
import dev.millrace.sync.delivery.FeedRoutes;
import dev.millrace.sync.feed.FeedService;
import dev.millrace.sync.log.ChunkReader;
import dev.millrace.sync.log.TailReader;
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
    ChunkReader chunkReader(KafkaClients kafka) {
        return new ChunkReader(kafka);
    }

    @Bean
    TailReader tailReader(KafkaClients kafka, ChunkReader chunks, Catalogue catalogue) {
        TailReader tail = new TailReader(kafka, chunks);
        catalogue.onChange(tail::wakeAll);
        return tail;
    }

    @Bean
    SubscriberPositions subscriberPositions(Catalogue catalogue, WriteService writes, Clock clock) {
        return new SubscriberPositions(catalogue, writes, clock);
    }

    @Bean
    SubscriberLagReader subscriberLagReader(
            SubscriberPositions positions,
            Catalogue catalogue,
            HubTopics topics,
            Watermarks watermarks,
            ChunkReader chunks,
            Clock clock) {
        return new SubscriberLagReader(positions, catalogue, topics, watermarks, chunks, clock);
    }

    @Bean
    SubscriberMetrics subscriberMetrics(
            SubscriberPositions positions, SubscriberLagReader lags, Catalogue catalogue, MeterRegistry meters) {
        return new SubscriberMetrics(positions, lags, catalogue, meters);
    }

    @Bean
    FeedService feedService(
            Catalogue catalogue, HubTopics topics, Watermarks watermarks, ReadService reads, ChunkReader chunks) {
        return new FeedService(catalogue, topics, watermarks, reads, chunks);
    }

    @Bean
    @Order(3)
    RouterFunction<ServerResponse> feedRoutes(
            ReadService reads,
            FeedService feeds,
            TailReader tail,
            SubscriberPositions positions,
            SubscriberLagReader lags,
            PeerLinks peers,
            MeterRegistry meters,
            Handlers handlers) {
        return new FeedRoutes(reads, feeds, tail, positions, peers, meters)
                .routes(handlers)
                .and(new SubscriberRoutes(positions, lags).routes(handlers));
    }
}
