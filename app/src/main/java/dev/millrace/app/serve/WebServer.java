package dev.millrace.app.serve;

import dev.millrace.app.monitor.Monitoring;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.web.http.Problems;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.Router;
import dev.millrace.web.http.Sender;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.Banner;
import org.springframework.boot.SpringBootConfiguration;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.HttpHandlerDecoratorFactory;

/**
 * Spring Boot's reactive server. It starts beside the broker, and answers 503 until it is given the hub's router, which
 * then stands in front of WebFlux's own dispatch.
 */
final class WebServer implements AutoCloseable {
    @SpringBootConfiguration(proxyBeanMethods = false)
    @EnableAutoConfiguration
    static class Configuration {}

    private final ConfigurableApplicationContext context;
    private final MeterRegistry meters = Monitoring.registry();
    private final NetworkOptions network;
    private volatile boolean leaving;
    private volatile @Nullable Router router;

    WebServer(NetworkOptions network) {
        this.network = network;
        List<String> settings = new ArrayList<>(network.serverSettings());
        settings.add("--spring.config.location=classpath:/millrace.properties");
        // The log is set up by logback.xml, and Boot would only reset it under the broker's feet.
        System.setProperty("org.springframework.boot.logging.LoggingSystem", "none");
        // Lookups run on the network threads, so more of those than cores only take turns.
        System.getProperties()
                .putIfAbsent(
                        "reactor.netty.ioWorkerCount",
                        "" + Math.max(2, Runtime.getRuntime().availableProcessors()));
        System.getProperties().putIfAbsent("io.netty.leakDetection.level", "disabled");
        context = new SpringApplicationBuilder(Configuration.class)
                .web(WebApplicationType.REACTIVE)
                .bannerMode(Banner.Mode.OFF)
                .logStartupInfo(false)
                .registerShutdownHook(false)
                .initializers((GenericApplicationContext beans) ->
                        beans.registerBean(HttpHandlerDecoratorFactory.class, () -> this::inFrontOf))
                .run(settings.toArray(String[]::new));
    }

    private HttpHandler inFrontOf(HttpHandler spring) {
        return (request, response) -> {
            Router current = router;
            return current == null
                            || (leaving
                                    && Monitoring.READINESS.contains(
                                            request.getPath().value()))
                    ? Sender.send(outOfService(request.getPath().value()), request, response)
                    : current.handle(request, response);
        };
    }

    private Reply outOfService(String path) {
        String why = leaving ? "this node is stopping" : "this node is starting";
        if (path.equals(Monitoring.LIVENESS)) {
            return Monitoring.alive();
        } else if (path.startsWith("/actuator/health")) {
            return Monitoring.notReady(why);
        }
        return Problems.document(503, why + "; nothing was stored", Map.of()).header("Retry-After", "1");
    }

    MeterRegistry meters() {
        return meters;
    }

    void serve(Router routes) {
        router = routes;
    }

    /** Lets load balancers see that the node is leaving, then refuses new requests and waits for those in hand. */
    @Override
    public void close() {
        Router last = router;
        leaving = true;
        if (last != null) {
            Threads.pause(network.stopDelay());
            router = null;
            last.drain(network.stopGrace());
        }
        context.close();
    }
}
