package dev.millrace.app.serve;

import dev.millrace.app.monitor.ActuatorRoutes;
import dev.millrace.web.http.ProblemDocuments;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.ReplyWriter;
import java.util.Map;
import org.springframework.boot.reactor.netty.NettyReactiveWebServerFactory;
import org.springframework.boot.web.server.WebServer;
import org.springframework.http.server.reactive.HttpHandler;

/**
 * A Netty server that listens from the beginning of the start to the end of the stop. Spring Boot's listens only once every bean
 * exists, which waits for Kafka, and a liveness probe must not fail meanwhile. Until {@link #open} and after {@link #close} it
 * answers everything else with 503.
 */
final class AvailabilityServerFactory extends NettyReactiveWebServerFactory {
    private enum State {
        STARTING,
        SERVING,
        LEAVING,
        STOPPING
    }

    private volatile State state = State.STARTING;

    @Override
    public WebServer getWebServer(HttpHandler application) {
        WebServer server = super.getWebServer((request, response) -> {
            State current = state;
            String path = request.getPath().value();
            boolean serves =
                    current == State.SERVING || (current == State.LEAVING && !ActuatorRoutes.READINESS.contains(path));
            return serves
                    ? application.handle(request, response)
                    : ReplyWriter.send(unavailable(current, path), request, response);
        });
        server.start();
        return server;
    }

    void open() {
        state = State.SERVING;
    }

    /** Fails the readiness probes, so that load balancers stop sending requests, and serves those that still come. */
    void leave() {
        state = State.LEAVING;
    }

    void close() {
        state = State.STOPPING;
    }

    private static Reply unavailable(State state, String path) {
        String why = state == State.STARTING ? "this node is starting" : "this node is stopping";
        if (path.equals(ActuatorRoutes.LIVENESS)) {
            return ActuatorRoutes.up();
        } else if (path.startsWith("/actuator/health")) {
            return ActuatorRoutes.outOfService(why);
        }
        return ProblemDocuments.document(503, why + "; nothing was stored", Map.of())
                .header("Retry-After", "1");
    }
}
