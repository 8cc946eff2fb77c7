package dev.millrace.web.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.web.routing.RouteCatalogue;
import java.net.URI;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.web.server.MockServerWebExchange;
import org.springframework.web.reactive.function.server.RouterFunctions;
import reactor.core.publisher.Mono;

class HubCorsProcessorTest {
    private static final String LISTED = "https://app.example.org";

    private static MockServerWebExchange process(MockServerHttpRequest.BaseBuilder<?> request) {
        var routes = RouterFunctions.route()
                .GET("/query", unused -> Mono.empty())
                .POST("/query", unused -> Mono.empty())
                .build();
        var exchange = MockServerWebExchange.from(request);
        assertThat(new HubCorsProcessor(new RouteCatalogue(List.of(routes)))
                        .process(HubCorsProcessor.configuration(Set.of(LISTED)), exchange))
                .isTrue();
        return exchange;
    }

    private static MockServerHttpRequest.BaseBuilder<?> preflight(String origin) {
        return MockServerHttpRequest.options("/query")
                .header("Origin", origin)
                .header("Access-Control-Request-Method", "POST");
    }

    @Test
    void aListedOriginReadsEveryHeaderEvenOnAHostThatJavaCannotParse() {
        var response = process(
                        MockServerHttpRequest.method(HttpMethod.GET, URI.create("http://millrace_hub:8080/query"))
                                .header("Origin", LISTED))
                .getResponse();
        response.getHeaders().add("ETag", "\"1\"");
        response.setComplete().block();

        assertThat(response.getHeaders().getAccessControlAllowOrigin()).isEqualTo(LISTED);
        assertThat(response.getHeaders().getAccessControlExposeHeaders()).contains("ETag");
    }

    @Test
    void anotherOriginIsServedWithoutPermissionToRead() {
        var response = process(MockServerHttpRequest.get("/query").header("Origin", "https://other.example.org"))
                .getResponse();

        assertThat(response.getHeaders().headerNames()).containsExactly("Vary");
    }

    @Test
    void aPreflightNamesThePathsMethodsToAListedOriginOnly() {
        var response = process(preflight(LISTED)).getResponse();

        assertThat(response.getStatusCode()).isEqualTo(HttpStatus.NO_CONTENT);
        assertThat(response.getHeaders().getFirst("Access-Control-Allow-Methods"))
                .isEqualTo("GET, POST");
        assertThatThrownBy(() -> process(preflight("null"))).hasMessageContaining("--cors-origin");
    }
}
