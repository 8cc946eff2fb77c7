package dev.millrace.app.serve;

import dev.millrace.admin.AdminConfiguration;
import dev.millrace.annotations.AnnotationsConfiguration;
import dev.millrace.app.monitor.ActuatorRoutes;
import dev.millrace.app.monitor.NodeHealth;
import dev.millrace.app.monitor.Readiness;
import dev.millrace.console.ConsoleConfiguration;
import dev.millrace.files.FilesConfiguration;
import dev.millrace.ingest.IngestConfiguration;
import dev.millrace.jobs.JobsConfiguration;
import dev.millrace.ldp.LinkedDataConfiguration;
import dev.millrace.platform.PlatformConfiguration;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.ReachabilityMonitor;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.processor.ProcessorConfiguration;
import dev.millrace.query.QueryConfiguration;
import dev.millrace.sync.SyncConfiguration;
import dev.millrace.web.WebConfiguration;
import dev.millrace.web.routing.Handlers;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import java.time.Clock;
import java.util.List;
import org.springframework.boot.ApplicationRunner;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.autoconfigure.ImportAutoConfiguration;
import org.springframework.boot.health.actuate.endpoint.HealthEndpoint;
import org.springframework.boot.health.autoconfigure.actuate.endpoint.HealthEndpointAutoConfiguration;
import org.springframework.boot.health.autoconfigure.registry.HealthContributorRegistryAutoConfiguration;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.boot.micrometer.metrics.autoconfigure.MetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.prometheus.PrometheusMetricsExportAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.export.prometheus.PrometheusScrapeEndpoint;
import org.springframework.boot.micrometer.metrics.autoconfigure.jvm.JvmMetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.autoconfigure.system.SystemMetricsAutoConfiguration;
import org.springframework.boot.micrometer.metrics.system.DiskSpaceMetricsBinder;
import org.springframework.boot.reactor.netty.autoconfigure.NettyReactiveWebServerAutoConfiguration;
import org.springframework.boot.webflux.autoconfigure.HttpHandlerAutoConfiguration;
import org.springframework.boot.webflux.autoconfigure.WebFluxAutoConfiguration;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Import;
import org.springframework.http.client.ReactorResourceFactory;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/**
 * The Spring application of a node: every module's configuration, and the beans that concern the node as a whole. It names the
 * auto-configurations that it uses, since considering all of them slows the start.
 *
 * <p>Beans are created in the order of the imports and closed in reverse, so jobs, feeds and verification stop before the local
 * writers that they may call. The web module comes last because it collects every module's routes.
 */
@SpringBootConfiguration(proxyBeanMethods = false)
@Import({
    PlatformConfiguration.class,
    IngestConfiguration.class,
    ProcessorConfiguration.class,
    QueryConfiguration.class,
    ConsoleConfiguration.class,
    FilesConfiguration.class,
    SyncConfiguration.class,
    JobsConfiguration.class,
    LinkedDataConfiguration.class,
    AnnotationsConfiguration.class,
    AdminConfiguration.class,
    WebConfiguration.class
})
@ImportAutoConfiguration({
    NettyReactiveWebServerAutoConfiguration.class,
    HttpHandlerAutoConfiguration.class,
    WebFluxAutoConfiguration.class,
    HealthContributorRegistryAutoConfiguration.class,
    HealthEndpointAutoConfiguration.class,
    MetricsAutoConfiguration.class,
    PrometheusMetricsExportAutoConfiguration.class,
    JvmMetricsAutoConfiguration.class,
    SystemMetricsAutoConfiguration.class
})
class HubApplication {
    @Bean(destroyMethod = "")
    AvailabilityServerFactory webServerFactory(ReactorResourceFactory resources) {
        AvailabilityServerFactory factory = new AvailabilityServerFactory();
        factory.setResourceFactory(resources);
        return factory;
    }

    /** Takes the place of Boot's, which measures the working directory. */
    @Bean
    DiskSpaceMetricsBinder diskSpaceMetrics(NodeSettings settings) {
        return new DiskSpaceMetricsBinder(List.of(settings.data().toFile()), Tags.empty());
    }

    @Bean
    NodeHealth nodeHealth(
            NodeSettings settings,
            HubTopics topics,
            Watermarks watermarks,
            Catalogue catalogue,
            ReachabilityMonitor reachability,
            Clock clock,
            MeterRegistry meters) {
        return new NodeHealth(settings, topics, watermarks, catalogue, reachability, clock, meters);
    }

    @Bean
    HealthIndicator processHealthIndicator(NodeHealth node) {
        return node::liveness;
    }

    @Bean
    HealthIndicator nodeHealthIndicator(NodeHealth node) {
        return node::readiness;
    }

    @Bean
    Readiness readiness(HealthEndpoint health, MeterRegistry meters) {
        return new Readiness(health, meters);
    }

    @Bean
    RouterFunction<ServerResponse> nodeRoutes(
            HealthEndpoint health,
            Readiness readiness,
            PrometheusScrapeEndpoint prometheus,
            NodeSettings settings,
            Handlers handlers) {
        return new ActuatorRoutes(health, readiness, prometheus, settings.nodeId())
                .routes(handlers)
                .and(new ServiceRoutes(settings).routes(handlers));
    }

    /** Serves requests, other nodes' among them, and holds back Spring's ready event until every health indicator is up. */
    @Bean
    ApplicationRunner awaitReadiness(AvailabilityServerFactory server, Readiness readiness) {
        return arguments -> {
            server.open();
            readiness.await();
        };
    }
}
