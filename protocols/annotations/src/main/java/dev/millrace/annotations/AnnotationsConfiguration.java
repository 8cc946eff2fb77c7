package dev.millrace.annotations;

import dev.millrace.annotations.model.AnnotationModel;
import dev.millrace.annotations.routes.AnnotationBatchRoutes;
import dev.millrace.annotations.routes.AnnotationContainerRoutes;
import dev.millrace.annotations.routes.AnnotationEndpoint;
import dev.millrace.annotations.routes.AnnotationRoutes;
import dev.millrace.annotations.routes.AnnotationSearchRoutes;
import dev.millrace.annotations.routes.UserGroupRoutes;
import dev.millrace.annotations.store.AnnotationDatasets;
import dev.millrace.annotations.store.AnnotationIndexer;
import dev.millrace.annotations.store.AnnotationStore;
import dev.millrace.ingest.manage.ManagementService;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.platform.views.Indexer;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.web.routing.Handlers;
import java.time.Clock;
import java.util.List;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** The W3C Web Annotation Protocol and Elucidate's services. */
@Configuration(proxyBeanMethods = false)
public class AnnotationsConfiguration {
    /** The root, and Elucidate's usual base. */
    private static final List<String> BASES = List.of("", "/annotation");

    @Bean
    Indexer annotationIndexer() {
        return new AnnotationIndexer();
    }

    @Bean
    AnnotationDatasets annotationDatasets(Catalogue catalogue, ManagementService management) {
        return new AnnotationDatasets(catalogue, management);
    }

    @Bean
    AnnotationStore annotationStore(
            AnnotationDatasets datasets,
            ReadService reads,
            WriteService writes,
            Watermarks watermarks,
            Limits limits,
            Clock clock) {
        return new AnnotationStore(datasets, reads, writes, watermarks, limits, clock);
    }

    /** The services come before the containers, whose patterns would match their paths too. */
    @Bean
    RouterFunction<ServerResponse> annotationRoutes(AnnotationStore store, NodeSettings settings, Handlers unchecked) {
        String publicUrl = settings.publicUrl();
        Handlers handlers = unchecked.checking(call -> {
            AnnotationStore.checkNotDenied(call);
            store.register(call);
        });
        RouterFunctions.Builder routes = RouterFunctions.route();
        for (String base : BASES) {
            AnnotationEndpoint w3c =
                    new AnnotationEndpoint(AnnotationModel.W3C, base + "/w3c/", publicUrl + base + "/w3c/");
            for (AnnotationEndpoint endpoint : List.of(
                    w3c, new AnnotationEndpoint(AnnotationModel.OA, base + "/oa/", publicUrl + base + "/oa/"))) {
                routes.add(new AnnotationSearchRoutes(store, endpoint).routes(handlers))
                        .add(new AnnotationBatchRoutes(store, endpoint).routes(handlers))
                        .add(new AnnotationContainerRoutes(store, endpoint).routes(handlers))
                        .add(new AnnotationRoutes(store, endpoint).routes(handlers));
            }
            routes.add(new UserGroupRoutes(store, base, w3c).routes(handlers));
        }
        return routes.build();
    }
}
