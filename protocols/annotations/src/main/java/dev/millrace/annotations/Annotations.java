package dev.millrace.annotations;

import dev.millrace.annotations.model.Model;
import dev.millrace.annotations.routes.AnnotationRoutes;
import dev.millrace.annotations.routes.BatchRoutes;
import dev.millrace.annotations.routes.ContainerRoutes;
import dev.millrace.annotations.routes.Face;
import dev.millrace.annotations.routes.GroupRoutes;
import dev.millrace.annotations.routes.SearchRoutes;
import dev.millrace.annotations.store.AnnotationIndex;
import dev.millrace.annotations.store.Storage;
import dev.millrace.ingest.manage.Management;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.platform.views.Indexer;
import dev.millrace.query.read.Reads;
import dev.millrace.web.http.Routes;
import java.util.List;

/** The W3C Web Annotation Protocol and Elucidate's services, as one node offers them. */
public final class Annotations {
    /** At the root, and under Elucidate's usual base. */
    private static final List<String> BASES = List.of("", "/annotation");

    private final Storage storage;
    private final String publicUrl;

    public Annotations(Platform platform, Reads reads, Writes writes, Management management) {
        this.storage = new Storage(platform, reads, writes, management);
        this.publicUrl = platform.settings().publicUrl();
    }

    /** What the views must index for this face. */
    public static Indexer indexer() {
        return new AnnotationIndex();
    }

    public void addRoutes(Routes all) {
        Routes routes = new Routes();
        for (String base : BASES) {
            Face w3c = new Face(Model.W3C, base + "/w3c/", publicUrl + base + "/w3c/");
            for (Face face : List.of(w3c, new Face(Model.OA, base + "/oa/", publicUrl + base + "/oa/"))) {
                new ContainerRoutes(storage, face).addTo(routes);
                new AnnotationRoutes(storage, face).addTo(routes);
                new SearchRoutes(storage, face).addTo(routes);
                new BatchRoutes(storage, face).addTo(routes);
            }
            new GroupRoutes(storage, base, w3c).addTo(routes);
        }
        all.include(routes, Storage::refuseDenied);
    }
}
