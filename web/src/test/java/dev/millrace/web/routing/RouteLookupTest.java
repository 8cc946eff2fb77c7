package dev.millrace.web.routing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Problem;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.web.server.MockServerWebExchange;
import org.springframework.web.reactive.function.server.HandlerFunction;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerRequest;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.ServerWebExchange;
import reactor.core.publisher.Mono;

class RouteLookupTest {
    private static final HandlerFunction<ServerResponse> OK =
            request -> ServerResponse.ok().build();
    private static final RouterFunction<ServerResponse> ROUTES = RouterFunctions.route()
            .GET("/ldp/@constraints", OK)
            .GET("/ldp/{store}", OK)
            .PUT("/ldp/{store}/{dataset}/{*path}", OK)
            .GET("/w3c/{container}/", OK)
            .add(UdaPaths.onEveryStore(RouterFunctions.route()
                    .GET("/datasets/core/entities", OK)
                    .GET("/datasets/{dataset}/entities", OK)
                    .POST("/datasets/{dataset}/entities", OK)
                    .build()))
            .build();

    private final List<ServerWebExchange> passed = new ArrayList<>();

    private MockServerWebExchange send(String method, String path) {
        var exchange =
                MockServerWebExchange.from(MockServerHttpRequest.method(HttpMethod.valueOf(method), URI.create(path)));
        new RouteLookupFilter(new RouteCatalogue(List.of(ROUTES)))
                .filter(exchange, next -> Mono.fromRunnable(() -> passed.add(next)))
                .block();
        return exchange;
    }

    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {
                "GET | /datasets/d/entities | /datasets/{dataset}/entities | {dataset=d}",
                "HEAD | /datasets/d/entities/ | /datasets/{dataset}/entities | {dataset=d}",
                "GET | /datasets/core/entities | /datasets/core/entities | {}",
                "POST | /uda/s/datasets/a;b=c/entities | /uda/{store}/datasets/{dataset}/entities | {dataset=a;b=c, store=s}",
                "GET | /datasets/a%2Fb%C3%A9+/entities | /datasets/{dataset}/entities | {dataset=a/bé+}",
                "GET | /ldp/%40constraints | /ldp/@constraints | {}",
                "GET | /w3c/c | /w3c/{container}/ | {container=c}",
                "PUT | /ldp/s/d | /ldp/{store}/{dataset}/{*path} | {dataset=d, path=, store=s}",
                "PUT | /ldp/s/d/a%2Fb;c/e/ | /ldp/{store}/{dataset}/{*path} | {dataset=d, path=a%2Fb;c/e/, store=s}"
            })
    void springsRouterTakesWhatTheCatalogueFinds(String method, String path, String pattern, String variables) {
        Route route = Route.of(send(method, path));

        assertThat(route.pattern()).isEqualTo(pattern);
        assertThat(new TreeMap<>(route.variables(path))).hasToString(variables);
        ServerRequest routed = ServerRequest.create(passed.get(0), List.of());
        assertThat(ROUTES.route(routed).block()).isSameAs(OK);
        assertThat(routed.attributes().get(RouterFunctions.MATCHING_PATTERN_ATTRIBUTE))
                .hasToString(pattern);
    }

    @Test
    void theMostSpecificPathDecidesWhichMethodsAreAllowed() {
        var response = send("POST", "/datasets/core/entities").getResponse();

        assertThat(response.getStatusCode()).isEqualTo(HttpStatus.METHOD_NOT_ALLOWED);
        assertThat(response.getHeaders().getFirst("Allow")).isEqualTo("GET, HEAD, OPTIONS");
        assertThat(passed).isEmpty();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "/nowhere",
                "/datasets/d/%65ntities",
                "/datasets//entities",
                "/datasets/d/entities//",
                "/datasets;x/d/entities",
                "/"
            })
    void anUnknownPathIsNamed(String path) {
        assertThatThrownBy(() -> send("GET", path))
                .isInstanceOf(Problem.class)
                .hasMessageContaining("no route '" + path + "'");
    }

    @Test
    void aVariableThatIsNotUtf8IsRefused() {
        Route route = Route.of(send("GET", "/ldp/%FF"));

        assertThatThrownBy(() -> route.variables("/ldp/%FF")).hasMessageContaining("not UTF-8");
    }

    @Test
    void aRouteThatIsDeclaredTwiceOrByAHeaderFailsTheStart() {
        assertThatThrownBy(() -> new RouteCatalogue(List.of(ROUTES, ROUTES))).hasMessageContaining("two routes");
        var byHeader = RouterFunctions.route()
                .GET("/a", RequestPredicates.accept(MediaType.TEXT_HTML), OK)
                .build();
        assertThatThrownBy(() -> new RouteCatalogue(List.of(byHeader))).hasMessageContaining("a method and a path");
    }
}
