package dev.millrace.app.serve;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.app.monitor.LogOptions;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.web.oauth.AuthenticationSettings;
import dev.millrace.web.quota.Quota;
import dev.millrace.web.routing.Route;
import dev.millrace.web.routing.RouteCatalogue;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.yaml.snakeyaml.LoaderOptions;
import org.yaml.snakeyaml.Yaml;
import picocli.CommandLine;

class OpenApiIT {
    private static final Set<String> METHODS = Set.of("get", "put", "post", "delete", "patch", "head", "options");

    @Test
    void theDocumentAndTheRouteTableAgree(@TempDir Path data) throws IOException {
        NetworkOptions network = CommandLine.populateCommand(new NetworkOptions(), "--port=0");
        StorageOptions storage =
                CommandLine.populateCommand(new StorageOptions(), "--data=" + data, "--no-fsync", "--roles=INGEST");
        try (HubNode node = new HubNode(
                network, storage, Limits.DEFAULT, Quota.UNSET, AuthenticationSettings.OFF, new LogOptions())) {
            assertThat(node.start().getBean(RouteCatalogue.class).routes().stream()
                            .filter(route -> route.access() != Route.Access.NODE)
                            .map(route -> route.method() + " " + route.pattern().replace("{*", "{")))
                    .containsExactlyInAnyOrderElementsOf(documented());
        }
    }

    /** Each operation on each of its servers. OpenAPI 3.1 has no QUERY method, so that is the extension x-query. */
    @SuppressWarnings("unchecked")
    private static List<String> documented() throws IOException {
        LoaderOptions options = new LoaderOptions();
        options.setMaxAliasesForCollections(Integer.MAX_VALUE);
        List<String> operations = new ArrayList<>();
        try (InputStream yaml = OpenApiIT.class.getResourceAsStream("/openapi.yaml")) {
            Map<String, Map<String, Map<String, Object>>> document = new Yaml(options).load(yaml);
            document.get("paths")
                    .forEach((path, item) -> item.forEach((method, operation) -> {
                        if (METHODS.contains(method) || method.equals("x-query")) {
                            Object servers = ((Map<String, Object>) operation)
                                    .getOrDefault("servers", item.getOrDefault("servers", document.get("servers")));
                            for (Map<String, String> server : (List<Map<String, String>>) servers) {
                                operations.add(method.replace("x-", "").toUpperCase(Locale.ROOT) + " "
                                        + server.get("url").replaceAll("/$", "") + path);
                            }
                        }
                    }));
        }
        return operations;
    }
}
