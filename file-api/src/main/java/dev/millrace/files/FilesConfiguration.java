package dev.millrace.files;

import dev.millrace.ingest.manage.ManagementService;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.query.read.ReadService;
import dev.millrace.web.routing.Handlers;
import dev.millrace.web.routing.UdaPaths;
import io.micrometer.core.instrument.MeterRegistry;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Import and export over HTTP, which every node serves. */
@Configuration(proxyBeanMethods = false)
public class FilesConfiguration {
    @Bean
    RouterFunction<ServerResponse> fileRoutes(
            WriteService writes,
            ManagementService management,
            ReadService reads,
            Catalogue catalogue,
            NodeSettings settings,
            MeterRegistry meters,
            Handlers handlers) {
        FileWorkspace workspace = new FileWorkspace(settings.data().resolve("files"), settings.limits());
        ImportRoute importing = new ImportRoute(workspace, writes, management, reads, catalogue, meters);
        ExportRoute exporting = new ExportRoute(workspace, reads, meters);
        return UdaPaths.onEveryStore(RouterFunctions.route()
                .POST("/datasets/{dataset}/import", handlers.blocking(importing::handle))
                .GET("/datasets/{dataset}/export", handlers.blocking(exporting::handle))
                .build());
    }
}
