package dev.millrace.ldp;

import dev.millrace.ingest.submit.WriteService;
import dev.millrace.ldp.resource.LdpAddresses;
import dev.millrace.ldp.resource.LdpIndexer;
import dev.millrace.ldp.routes.LdpProblemFormat;
import dev.millrace.ldp.routes.LdpRoutes;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.platform.views.Indexer;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.ProblemFormat;
import dev.millrace.web.routing.Handlers;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.context.event.ApplicationReadyEvent;
import org.springframework.context.ApplicationListener;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The Linked Data Platform and the Terse API. Whoever starts the context supplies the {@link TersePatchMode}. */
@Configuration(proxyBeanMethods = false)
public class LinkedDataConfiguration {
    private static final Logger LOG = LoggerFactory.getLogger(LinkedDataConfiguration.class);

    @Bean
    Indexer ldpIndexer() {
        return new LdpIndexer();
    }

    @Bean
    LdpAddresses ldpAddresses(Catalogue catalogue, NodeSettings settings) {
        return new LdpAddresses(catalogue, settings.publicUrl());
    }

    @Bean
    LdpRoutes ldpHandlers(
            Catalogue catalogue,
            Watermarks watermarks,
            ReadService reads,
            WriteService writes,
            LdpAddresses addresses,
            TersePatchMode patchMode) {
        return new LdpRoutes(catalogue, watermarks, reads, writes, addresses, patchMode == TersePatchMode.MERGE);
    }

    @Bean
    RouterFunction<ServerResponse> ldpRoutes(LdpRoutes ldp, Handlers handlers) {
        return ldp.routes(handlers);
    }

    @Bean
    ProblemFormat ldpProblemFormat(LdpAddresses addresses) {
        return new LdpProblemFormat(addresses);
    }

    /** Records the hub's public URL, so that entities which other protocols store under it stay resources after a move. */
    @Bean
    ApplicationListener<ApplicationReadyEvent> publicUrlRecorder(LdpAddresses addresses) {
        return ready -> {
            try {
                addresses.recordBaseUrl();
            } catch (Problem unavailable) {
                LOG.warn("The public URL is not noted until the next start: {}", unavailable.getMessage());
            }
        };
    }
}
