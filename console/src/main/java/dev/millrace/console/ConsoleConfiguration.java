package dev.millrace.console;

import dev.millrace.query.read.ReadService;
import dev.millrace.web.routing.Handlers;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The web console, which every node serves. */
@Configuration(proxyBeanMethods = false)
public class ConsoleConfiguration {
    @Bean
    RouterFunction<ServerResponse> consoleRoutes(ReadService reads, Handlers handlers) {
        return new ConsoleRoutes(reads).routes(handlers);
    }
}
