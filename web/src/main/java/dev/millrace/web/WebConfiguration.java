package dev.millrace.web;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.cluster.RpcServer;
import dev.millrace.platform.log.EntitySizeLimit;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.web.http.ProblemExceptionHandler;
import dev.millrace.web.http.ProblemFormat;
import dev.millrace.web.oauth.AuthenticationSettings;
import dev.millrace.web.oauth.ClientAuthenticator;
import dev.millrace.web.oauth.ClientRoutes;
import dev.millrace.web.oauth.OAuthClientStore;
import dev.millrace.web.oauth.TokenIssuer;
import dev.millrace.web.oauth.TokenRoutes;
import dev.millrace.web.quota.Quota;
import dev.millrace.web.quota.QuotaEnforcer;
import dev.millrace.web.quota.QuotaStore;
import dev.millrace.web.quota.routes.QuotaRoutes;
import dev.millrace.web.routing.HandlerInvoker;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.InFlightRequests;
import dev.millrace.web.routing.InternalRoutes;
import dev.millrace.web.routing.RouteCatalogue;
import dev.millrace.web.routing.RouteLookupFilter;
import dev.millrace.web.security.BearerAuthenticationManager;
import dev.millrace.web.security.BearerChallengeFilter;
import dev.millrace.web.security.BearerFilterChain;
import dev.millrace.web.security.HostCheckFilter;
import dev.millrace.web.security.KnownCallers;
import dev.millrace.web.security.NodeSecretFilter;
import dev.millrace.web.server.HubCorsProcessor;
import dev.millrace.web.server.LookupShortcutFilter;
import dev.millrace.web.server.RequestTrackingFilter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Clock;
import java.util.List;
import java.util.Optional;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnBooleanProperty;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.security.web.server.WebFilterChainProxy;
import org.springframework.security.web.server.firewall.ServerWebExchangeFirewall;
import org.springframework.web.cors.CorsConfiguration;
import org.springframework.web.cors.reactive.CorsWebFilter;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;
import org.springframework.web.server.WebFilter;

/**
 * The filters that every request passes, in their order, and what other modules need in order to declare routes. Whoever starts
 * the context supplies {@link WebSettings}, {@link AuthenticationSettings} and the default {@link Quota}.
 */
@Configuration(proxyBeanMethods = false)
public class WebConfiguration {
    /** The property that says whether callers must present tokens. */
    public static final String AUTHENTICATION = "millrace.authentication";

    @Bean
    LookupShortcutFilter lookupShortcutFilter(
            RouteCatalogue routes,
            KnownCallers callers,
            RequestTrackingFilter tracking,
            Optional<BearerChallengeFilter> challenge,
            WebSettings web) {
        return new LookupShortcutFilter(
                routes,
                callers,
                tracking,
                challenge.orElse(null),
                !web.corsOrigins().isEmpty());
    }

    @Bean
    @Order(1)
    RequestTrackingFilter requestTrackingFilter(InFlightRequests inFlight, MeterRegistry meters) {
        return new RequestTrackingFilter(inFlight, meters);
    }

    /** It comes before CORS, so that its header is among those which a web page may read. */
    @Bean
    @Order(2)
    @ConditionalOnBooleanProperty(AUTHENTICATION)
    BearerChallengeFilter bearerChallengeFilter() {
        return new BearerChallengeFilter();
    }

    @Bean
    @Order(3)
    WebFilter corsFilter(CorsConfiguration cors, RouteCatalogue routes) {
        return new CorsWebFilter(exchange -> cors, new HubCorsProcessor(routes));
    }

    @Bean
    @Order(4)
    WebFilter routeLookupFilter(RouteCatalogue routes) {
        return new RouteLookupFilter(routes);
    }

    @Bean
    @Order(5)
    WebFilter nodeSecretFilter(RpcServer server) {
        return new NodeSecretFilter(server);
    }

    /** The default firewall refuses the method QUERY, and the encoded slashes and semicolons that names may hold. */
    @Bean
    @Order(6)
    @ConditionalOnBooleanProperty(AUTHENTICATION)
    WebFilter springSecurityFilter(BearerAuthenticationManager tokens) {
        WebFilterChainProxy filter = new WebFilterChainProxy(BearerFilterChain.build(tokens));
        filter.setFirewall(ServerWebExchangeFirewall.INSECURE_NOOP);
        return filter;
    }

    @Bean
    @Order(6)
    @ConditionalOnBooleanProperty(name = AUTHENTICATION, havingValue = false)
    HostCheckFilter hostCheckFilter(NodeSettings settings, WebSettings web, CorsConfiguration cors) {
        return new HostCheckFilter(
                settings.publicUrl(),
                settings.nodeUrl(),
                web.allowedHosts(),
                web.anyAddress(),
                origin -> cors.checkOrigin(origin) != null);
    }

    @Bean
    @ConditionalOnBooleanProperty(AUTHENTICATION)
    BearerAuthenticationManager authenticationManager(
            AuthenticationSettings access, TokenIssuer issuer, OAuthClientStore clients, Clock clock) {
        return new BearerAuthenticationManager(access, issuer, clients, clock);
    }

    @Bean
    CorsConfiguration corsConfiguration(WebSettings web) {
        return HubCorsProcessor.configuration(web.corsOrigins());
    }

    @Bean
    ProblemExceptionHandler problemExceptionHandler(
            ObjectProvider<ProblemFormat> formats, EntitySizeLimit entityLimit) {
        return new ProblemExceptionHandler(formats.orderedStream().toList(), entityLimit::explain);
    }

    @Bean
    InFlightRequests inFlightRequests(MeterRegistry meters) {
        return new InFlightRequests(meters);
    }

    @Bean
    Handlers handlers(
            Catalogue catalogue,
            Watermarks watermarks,
            SpoolFactory spools,
            MemoryBudget budget,
            Limits limits,
            ProblemExceptionHandler problems,
            InFlightRequests inFlight,
            QuotaEnforcer quotas,
            Clock clock) {
        return new Handlers(
                new HandlerInvoker(catalogue, watermarks, spools, budget, limits, problems, inFlight, quotas, clock));
    }

    @Bean
    QuotaStore quotaStore(Catalogue catalogue) {
        return new QuotaStore(catalogue);
    }

    @Bean
    QuotaEnforcer quotaEnforcer(Quota defaults, QuotaStore store, MeterRegistry meters) {
        return new QuotaEnforcer(defaults, store::find, meters);
    }

    @Bean
    RouterFunction<ServerResponse> quotaRoutes(Quota defaults, QuotaStore store, Handlers handlers) {
        return new QuotaRoutes(defaults, store).routes(handlers);
    }

    @Bean
    RouteCatalogue routeCatalogue(List<RouterFunction<ServerResponse>> routers) {
        return new RouteCatalogue(routers);
    }

    @Bean
    OAuthClientStore clients(Catalogue catalogue) {
        return new OAuthClientStore(catalogue);
    }

    @Bean
    TokenIssuer ownTokens(
            HubTopics topics,
            Catalogue catalogue,
            AuthenticationSettings access,
            OAuthClientStore clients,
            Clock clock) {
        return new TokenIssuer(topics.hubId(), catalogue::nodeSecret, access, clients, clock);
    }

    @Bean
    RouterFunction<ServerResponse> securityRoutes(
            NodeSettings settings,
            Catalogue catalogue,
            AuthenticationSettings access,
            OAuthClientStore clients,
            TokenIssuer tokens,
            Clock clock,
            Handlers handlers) {
        ClientAuthenticator credentials = new ClientAuthenticator(settings.publicUrl(), access, clients, clock);
        return new TokenRoutes(settings.publicUrl(), catalogue, access, credentials, tokens)
                .routes(handlers)
                .and(new ClientRoutes(clients).routes(handlers));
    }

    @Bean
    @Order(0)
    RouterFunction<ServerResponse> internalRoutes(RpcServer server, Handlers handlers) {
        return new InternalRoutes(server).routes(handlers);
    }
}
