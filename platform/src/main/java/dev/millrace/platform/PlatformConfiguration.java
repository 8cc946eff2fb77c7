package dev.millrace.platform;

import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.cluster.GroupMembershipFactory;
import dev.millrace.platform.cluster.NodeDirectory;
import dev.millrace.platform.cluster.NodeSecret;
import dev.millrace.platform.cluster.PlacementRegistry;
import dev.millrace.platform.cluster.ReachabilityMonitor;
import dev.millrace.platform.cluster.RpcClient;
import dev.millrace.platform.cluster.RpcServer;
import dev.millrace.platform.log.BoundedConsumerFactory;
import dev.millrace.platform.log.DedicatedProducerFactory;
import dev.millrace.platform.log.EntitySizeLimit;
import dev.millrace.platform.log.FencedProducerFactory;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.KafkaClientConfig;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.SharedKafkaAdmin;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.HeapPlan;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.runtime.BackgroundShutdown;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.platform.views.ViewShards;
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
    KafkaClientConfig kafkaClientConfig(@Qualifier(REQUESTED_SETTINGS) NodeSettings requested) {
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
    KafkaClients kafka(
            KafkaClientConfig config,
            SharedKafkaAdmin admin,
            BoundedConsumerFactory consumers,
            DedicatedProducerFactory producers,
            @Qualifier(REQUESTED_SETTINGS) NodeSettings requested) {
        return new KafkaClients(config, admin, consumers, producers, requested.embedded());
    }

    @Bean
    HubTopics topics(KafkaClients kafka, @Qualifier(REQUESTED_SETTINGS) NodeSettings requested) {
        return new HubTopics(kafka, requested);
    }

    /** The settings in force: the entity limit is lowered to what the topics accept. */
    @Bean
    @Primary
    NodeSettings settings(@Qualifier(REQUESTED_SETTINGS) NodeSettings requested, EntitySizeLimit limit) {

        return requested.withLimits(limit.limits());
    }

    @Bean
    EntitySizeLimit entitySizeLimit(@Qualifier(REQUESTED_SETTINGS) NodeSettings requested, HubTopics topics) {
        return new EntitySizeLimit(requested.limits(), topics.limits(), HeapPlan.ofProcess());
    }

    @Bean
    Limits limits(NodeSettings settings) {
        return settings.limits();
    }

    @Bean
    PeerLinks peerLinks(Catalogue catalogue, HubTopics topics) {
        return new PeerLinks(catalogue, topics.hubId());
    }

    @Bean
    CacheDirectories cacheDirectories(NodeSettings settings, HubTopics topics) {
        return new CacheDirectories(settings.data(), topics.hubId());
    }

    @Bean
    SpoolFactory spools(NodeSettings settings) {
        return new SpoolFactory(
                settings.data().resolve("spool"), HeapPlan.ofProcess().spools());
    }

    @Bean
    MemoryBudget memoryBudget(MeterRegistry meters) {
        MemoryBudget.ofProcess().bindTo(meters);
        return MemoryBudget.ofProcess();
    }

    @Bean
    Watermarks watermarks(KafkaClients kafka, HubTopics topics) {
        return new Watermarks(kafka, topics);
    }

    @Bean
    FencedProducerFactory fencedProducerFactory(KafkaClients kafka, HubTopics topics, MeterRegistry meters) {
        return new FencedProducerFactory(kafka, topics, meters);
    }

    @Bean
    NodeSecret nodeSecret() {
        return new NodeSecret();
    }

    @Bean
    NodeDirectory nodeDirectory(NodeSettings settings, KafkaClients kafka) {
        return new NodeDirectory(settings.nodeId(), settings.nodeUrl(), kafka::admin);
    }

    @Bean
    RpcClient rpcClient(NodeSecret secret, SpoolFactory spools) {
        return new RpcClient(secret, spools);
    }

    @Bean
    PlacementRegistry placementRegistry(NodeDirectory directory, RpcClient client) {
        return new PlacementRegistry(directory, client);
    }

    @Bean
    RpcServer rpcServer(PlacementRegistry placements, NodeSecret secret, SpoolFactory spools) {
        return new RpcServer(placements, secret, spools);
    }

    /** The datasets' topics are checked here, so that no bean that needs the catalogue starts on an unsafe one. */
    @Bean
    Catalogue catalogue(
            KafkaClients kafka,
            HubTopics topics,
            Watermarks watermarks,
            PlacementRegistry placements,
            NodeSecret secret,
            EntitySizeLimit entityLimit,
            Clock clock) {
        Catalogue catalogue = new Catalogue(kafka, topics, watermarks, placements, clock);
        secret.readFrom(catalogue::nodeSecret);
        try {
            topics.checkDatasets(catalogue.stores().datasetTopics());
        } catch (RuntimeException e) {
            catalogue.close();
            throw e;
        }
        // Only now, so that a start which fails prints nothing but its cause.
        entityLimit.warnIfLowered();
        return catalogue;
    }

    @Bean
    ReachabilityMonitor reachability(
            NodeSettings settings,
            KafkaClients kafka,
            HubTopics topics,
            Watermarks watermarks,
            RpcClient client,
            MeterRegistry meters) {
        return new ReachabilityMonitor(settings, kafka, topics, watermarks, client, meters);
    }

    @Bean
    ViewShards viewShards(PlacementRegistry placements, HubTopics topics) {
        return ViewShards.of(placements, topics);
    }

    @Bean
    BackgroundShutdown backgroundShutdown() {
        return new BackgroundShutdown();
    }

    @Bean
    GroupMembershipFactory membershipFactory(
            KafkaClients kafka, HubTopics topics, NodeDirectory directory, ReachabilityMonitor reachability) {
        return new GroupMembershipFactory(kafka, topics, directory, reachability);
    }
}
