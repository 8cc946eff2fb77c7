package dev.millrace.app.serve;

import dev.millrace.platform.web.Problems;
import dev.millrace.platform.web.Router;
import dev.millrace.platform.web.Sender;
import io.micrometer.core.instrument.MeterRegistry;
import java.net.InetAddress;
import java.time.Duration;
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
    private final MeterRegistry meters = new io.micrometer.core.instrument.simple.SimpleMeterRegistry();
    private volatile @Nullable Router router;

    WebServer(InetAddress address, int port) {
        // The log is set up by logback.xml, and Boot would only reset it under the broker's feet.
        System.setProperty("org.springframework.boot.logging.LoggingSystem", "none");
        context = new SpringApplicationBuilder(Configuration.class)
                .web(WebApplicationType.REACTIVE)
                .bannerMode(Banner.Mode.OFF)
                .logStartupInfo(false)
                .registerShutdownHook(false)
                .initializers((GenericApplicationContext beans) ->
                        beans.registerBean(HttpHandlerDecoratorFactory.class, () -> this::inFrontOf))
                .run(
                        "--spring.config.location=classpath:/millrace.properties",
                        "--server.address=" + address.getHostAddress(),
                        "--server.port=" + port);
    }

    private HttpHandler inFrontOf(HttpHandler spring) {
        return (request, response) -> {
            Router current = router;
            return current != null
                    ? current.handle(request, response)
                    : Sender.send(
                            Problems.document(503, "this node is starting or stopping; nothing was stored", Map.of())
                                    .header("Retry-After", "1"),
                            request,
                            response);
        };
    }

    MeterRegistry meters() {
        return meters;
    }

    void serve(Router routes) {
        router = routes;
    }

    /** Refuses new requests, and gives those that are being handled a moment to end. */
    @Override
    public void close() {
        Router last = router;
        router = null;
        if (last != null) {
            last.drain(Duration.ofSeconds(2));
        }
        context.close();
    }
}
