package dev.millrace.platform;

import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.cluster.MembershipFactory;
import dev.millrace.platform.cluster.NodeDirectory;
import dev.millrace.platform.cluster.NodeSecret;
import dev.millrace.platform.cluster.Reachability;
import dev.millrace.platform.cluster.RpcClient;
import dev.millrace.platform.cluster.RpcServer;
import dev.millrace.platform.log.BoundedConsumerFactory;
import dev.millrace.platform.log.DedicatedProducerFactory;
import dev.millrace.platform.log.EntitySizeLimit;
import dev.millrace.platform.log.FencedProducerFactory;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.KafkaClientConfig;
import dev.millrace.platform.log.SharedKafkaAdmin;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.BackgroundShutdown;
import dev.millrace.platform.runtime.Spools;
import dev.millrace.platform.views.Shards;
import dev.millrace.schemas.problem.Limits;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;
import org.springframework.kafka.core.MicrometerConsumerListener;
import org.springframework.kafka.core.MicrometerProducerListener;

/** Connects to Kafka, creates the hub's own topics at its first start, and reads the catalogue. */
@Configuration(proxyBeanMethods = false)
public class PlatformConfiguration {
    /** The name of the bean with the settings as the operator gave them. Whoever starts the context supplies it. */
    public static final String REQUESTED_SETTINGS = "requestedSettings";

    @Bean
    Clock clock() {
        return Clock.systemUTC();
    }

    @Bean
    KafkaClientConfig kafkaClientConfig(@Qualifier(REQUESTED_SETTINGS) Settings requested) {
        return new KafkaClientConfig(requested.kafka());
    }

    @Bean
    BoundedConsumerFactory kafkaConsumerFactory(MeterRegistry meters) {
        BoundedConsumerFactory factory = new BoundedConsumerFactory();
        // Without a shared scheduler: Micrometer would keep refreshing a closed client's meters on it.
        factory.addListener(new MicrometerConsumerListener<>(meters));
        return factory;
    }

    @Bean
    DedicatedProducerFactory kafkaProducerFactory(MeterRegistry meters) {
        DedicatedProducerFactory factory = new DedicatedProducerFactory();
        factory.addListener(new MicrometerProducerListener<>(meters));
        return factory;
    }

    @Bean
    SharedKafkaAdmin kafkaAdmin(KafkaClientConfig config) {
        return new SharedKafkaAdmin(config);
    }

    @Bean
    Kafka kafka(
            KafkaClientConfig config,
            SharedKafkaAdmin admin,
            BoundedConsumerFactory consumers,
            DedicatedProducerFactory producers,
            @Qualifier(REQUESTED_SETTINGS) Settings requested) {
        return new Kafka(config, admin, consumers, producers, requested.embedded());
    }

    @Bean
    Topics topics(Kafka kafka, @Qualifier(REQUESTED_SETTINGS) Settings requested) {
        return new Topics(kafka, requested);
    }

    /** The settings in force: the entity limit is lowered to what the topics accept. */
    @Bean
    @Primary
    Settings settings(@Qualifier(REQUESTED_SETTINGS) Settings requested, EntitySizeLimit limit) {
        limit.warnIfLowered();
        return requested.withLimits(limit.limits());
    }

    @Bean
    EntitySizeLimit entitySizeLimit(@Qualifier(REQUESTED_SETTINGS) Settings requested, Topics topics) {
        return new EntitySizeLimit(requested.limits(), topics.limits());
    }

    @Bean
    Limits limits(Settings settings) {
        return settings.limits();
    }

    @Bean
    CacheDirectories cacheDirectories(Settings settings, Topics topics) {
        return new CacheDirectories(settings.data(), topics.hubId());
    }

    @Bean
    Spools spools(Settings settings) {
        return new Spools(settings.data().resolve("spool"));
    }

    @Bean
    Watermarks watermarks(Kafka kafka, Topics topics) {
        return new Watermarks(kafka, topics);
    }

    @Bean
    FencedProducerFactory fencedProducerFactory(Kafka kafka, Topics topics, MeterRegistry meters) {
        return new FencedProducerFactory(kafka, topics, meters);
    }

    @Bean
    NodeSecret nodeSecret() {
        return new NodeSecret();
    }

    @Bean
    NodeDirectory nodeDirectory(Settings settings, Kafka kafka) {
        return new NodeDirectory(settings.nodeId(), settings.nodeUrl(), kafka::admin);
    }

    @Bean
    RpcClient rpcClient(NodeSecret secret) {
        return new RpcClient(secret);
    }

    @Bean
    Cluster placementRegistry(NodeDirectory directory, RpcClient client) {
        return new Cluster(directory, client);
    }

    @Bean
    RpcServer rpcServer(Cluster placements, NodeSecret secret, Spools spools) {
        return new RpcServer(placements, secret, spools);
    }

    /** The datasets' topics are checked here, so that no bean that needs the catalogue starts on an unsafe one. */
    @Bean
    Catalogue catalogue(
            Kafka kafka, Topics topics, Watermarks watermarks, Cluster placements, NodeSecret secret, Clock clock) {
        Catalogue catalogue = new Catalogue(kafka, topics, watermarks, placements, clock);
        secret.readFrom(catalogue::nodeSecret);
        try {
            topics.checkDatasets(catalogue.stores().datasetTopics());
        } catch (RuntimeException e) {
            catalogue.close();
            throw e;
        }
        return catalogue;
    }

    @Bean
    Reachability reachability(
            Settings settings,
            Kafka kafka,
            Topics topics,
            Watermarks watermarks,
            RpcClient client,
            MeterRegistry meters) {
        return new Reachability(settings, kafka, topics, watermarks, client, meters);
    }

    @Bean
    Shards viewShards(Cluster placements, Topics topics) {
        return Shards.of(placements, topics);
    }

    @Bean
    BackgroundShutdown backgroundShutdown() {
        return new BackgroundShutdown();
    }

    @Bean
    MembershipFactory membershipFactory(
            Kafka kafka, Topics topics, NodeDirectory directory, Reachability reachability) {
        return new MembershipFactory(kafka, topics, directory, reachability);
    }

    
}
