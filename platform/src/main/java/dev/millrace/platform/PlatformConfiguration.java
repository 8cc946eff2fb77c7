package dev.millrace.platform;

import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.Cluster;
import dev.millrace.platform.cluster.Reachability;
import dev.millrace.platform.log.EntitySizeLimit;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.log.Topics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.runtime.Spools;
import dev.millrace.schemas.problem.Limits;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import org.springframework.beans.factory.annotation.Qualifier;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.context.annotation.Primary;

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
    Platform platform(@Qualifier(REQUESTED_SETTINGS) Settings requested, MeterRegistry meters) {
        return Platform.open(requested, meters);
    }

    /** The settings in force: the entity limit is lowered to what the topics accept. */
    @Bean
    @Primary
    Settings settings(Platform platform) {
        return platform.settings();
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

    @Bean(destroyMethod = "")
    Kafka kafka(Platform platform) {
        return platform.kafka();
    }

    @Bean
    Topics topics(Platform platform) {
        return platform.topics();
    }

    @Bean
    Watermarks watermarks(Platform platform) {
        return platform.watermarks();
    }

    @Bean
    Cluster cluster(Platform platform) {
        return platform.cluster();
    }

    @Bean(destroyMethod = "")
    Catalogue catalogue(Platform platform) {
        return platform.catalogue();
    }

    @Bean(destroyMethod = "")
    Reachability reachability(Platform platform) {
        return platform.reachability();
    }

    @Bean
    Spools spools(Platform platform) {
        return platform.spools();
    }
}
