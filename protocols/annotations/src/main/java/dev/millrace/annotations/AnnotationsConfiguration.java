package dev.millrace.annotations;

import dev.millrace.annotations.model.Model;
import dev.millrace.annotations.routes.AnnotationRoutes;
import dev.millrace.annotations.routes.BatchRoutes;
import dev.millrace.annotations.routes.ContainerRoutes;
import dev.millrace.annotations.routes.Face;
import dev.millrace.annotations.routes.GroupRoutes;
import dev.millrace.annotations.routes.SearchRoutes;
import dev.millrace.annotations.store.AnnotationDatasets;
import dev.millrace.annotations.store.AnnotationIndex;
import dev.millrace.annotations.store.Storage;
import dev.millrace.ingest.manage.Management;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Settings;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.views.Indexer;
import dev.millrace.query.read.Reads;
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
        return new AnnotationIndex();
    }

    @Bean
    AnnotationDatasets annotationDatasets(Catalogue catalogue, Management management) {
        return new AnnotationDatasets(catalogue, management);
    }

    @Bean
    Storage annotationStore(
            AnnotationDatasets datasets,
            Reads reads,
            Writes writes,
            Watermarks watermarks,
            Limits limits,
            Clock clock) {
        return new Storage(datasets, reads, writes, watermarks, limits, clock);
    }

    /** The services come before the containers, whose patterns would match their paths too. */
    @Bean
    RouterFunction<ServerResponse> annotationRoutes(Storage storage, Settings settings, Handlers plain) {
        String publicUrl = settings.publicUrl();
        Handlers handlers = plain.checking(Storage::refuseDenied);
        RouterFunctions.Builder routes = RouterFunctions.route();
        for (String base : BASES) {
            Face w3c = new Face(Model.W3C, base + "/w3c/", publicUrl + base + "/w3c/");
            for (Face face : List.of(w3c, new Face(Model.OA, base + "/oa/", publicUrl + base + "/oa/"))) {
                routes.add(new SearchRoutes(storage, face).routes(handlers))
                        .add(new BatchRoutes(storage, face).routes(handlers))
                        .add(new ContainerRoutes(storage, face).routes(handlers))
                        .add(new AnnotationRoutes(storage, face).routes(handlers));
            }
            routes.add(new GroupRoutes(storage, base, w3c).routes(handlers));
        }
        return routes.build();
    }
}
