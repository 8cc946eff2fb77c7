package dev.millrace.acceptance.security;

import static dev.millrace.acceptance.security.SecuredHub.ADMIN;
import static dev.millrace.acceptance.security.SecuredHub.ANONYMOUS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.TestStore;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.TestFactory;
import tools.jackson.databind.JsonNode;

/**
 * Calls every operation of the OpenAPI document. A new route needs nothing here if it checks the grant before it reads
 * its input. A route that is public, or that filters its response by the caller's grants, fails until it is listed
 * below.
 */
@Tag("security")
class RouteWalkTest {
    private static final String DATASET = "walked";
    private static final Set<String> METHODS =
            Set.of("get", "head", "options", "x-query", "post", "put", "patch", "delete");
    private static final Pattern READS = Pattern.compile("(GET|HEAD|OPTIONS|QUERY) .*|POST .*/query");

    private static final Pattern OPEN = Pattern.compile(
            "GET /(|health|openapi.json|actuator/health.*|.well-known/openid-configuration|console.*|ldp/@constraints)|POST /security/token");

    /** These accept any caller, and return only what that caller may read. */
    private static final Pattern FILTERED = Pattern.compile(
            "GET /(info|nodes|stores|ldp|query|query/namespace|namespaces|datasets|datasets/core.Dataset/\\w+)|POST /query|OPTIONS /ldp");

    /** These check the annotation's owner, and need no grant. The wrong grant is one that denies their dataset. */
    private static final Pattern OWNED = Pattern.compile("\\w+ (/annotation)?/(w3c|oa|user|group)\\b.*");

    /** For routes whose body names the dataset to authorise. */
    private static final Map<String, String> BODIES = Map.of(
            "POST /stores", "{'name':'walkedStore'}",
            "POST /stores/{store}/datasets", "{'name':'walkedDataset'}",
            "POST /transactions", "{'walked':[]}",
            "POST /uda/{store}/transactions", "{'walked':[]}",
            "POST /stores/{store}/transactions", "{'operations':[{'dataset':'walked','body':[]}]}",
            "POST /uda/{store}/query", "{'entityId':'" + TestStore.EX + "e'}",
            "POST /query", "{'entityId':'" + TestStore.EX + "e'}");

    private record Operation(String method, String pattern, boolean open) {
        String name() {
            return method + " " + pattern;
        }

        String store() {
            return pattern.contains("{store}") ? "walk" : "default";
        }

        TestResponse call(TestHttpClient http) {
            String path = pattern.replace("{store}", store())
                    .replace("{dataset}", DATASET)
                    .replaceAll("\\{\\w+}", "x");
            String query = pattern.endsWith("/query/namespace") ? "?expansion=" + TestStore.EX : "";
            return http.send(
                    method, path + query, BODIES.getOrDefault(name(), "").replace('\'', '"'));
        }
    }

    @TestFactory
    Stream<DynamicTest> everyRouteAsksForATokenAndTheRightGrant() {
        List<Operation> operations = documented();
        assertThat(operations).hasSizeGreaterThan(70);
        TestHttpClient stranger = SecuredHub.granted("admin:/stores/elsewhere", "admin:/datasets/other");
        TestHttpClient barred = SecuredHub.granted("admin:/*", "deny:read:/stores/annotations/datasets/annotations");
        TestHttpClient barredFromWriting = SecuredHub.granted("deny:write:/stores/annotations");
        TestHttpClient neighbour = SecuredHub.granted("admin:/stores/*/datasets/other");
        TestHttpClient reader = SecuredHub.granted("read:/*");
        return operations.stream()
                .map(operation -> DynamicTest.dynamicTest(operation.name(), () -> {
                    assertThat(operation.open)
                            .as("%s is open", operation)
                            .isEqualTo(OPEN.matcher(operation.name()).matches());
                    if (operation.open) {
                        assertThat(operation.call(ANONYMOUS).status())
                                .as("%s", operation)
                                .isNotIn(401, 403)
                                .isLessThan(500);
                        return;
                    }
                    publish(operation.store());
                    assertThat(operation.call(ANONYMOUS).is(401).header("WWW-Authenticate"))
                            .isEqualTo("Bearer realm=\"millrace\"");
                    boolean owned = OWNED.matcher(operation.name()).matches();
                    if (FILTERED.matcher(operation.name()).matches()) {
                        TestResponse filtered = operation.call(stranger);
                        assertThat(filtered.status()).as("%s", operation).isLessThan(500);
                        assertThat(filtered.text()).as("%s", operation).doesNotContain("walk");
                    } else {
                        assertThat(operation
                                        .call(owned ? barred : stranger)
                                        .is(403)
                                        .header("WWW-Authenticate"))
                                .contains("insufficient_scope");
                    }
                    if (operation.pattern.contains("{dataset}")) {
                        operation.call(neighbour).is(403);
                    }
                    if (!READS.matcher(operation.name()).matches()) {
                        operation.call(owned ? barredFromWriting : reader).is(403);
                    }
                    TestResponse allowed = operation.call(rightGrant(operation));
                    assertThat(allowed.status())
                            .as("%s gave %s", operation, allowed.text())
                            .isNotIn(401, 403)
                            .isLessThan(500);
                }));
    }

    /** The narrowest grant that covers the path. */
    private static TestHttpClient rightGrant(Operation operation) {
        String action = READS.matcher(operation.name()).matches() ? "read:" : "admin:";
        if (operation.pattern.contains("{dataset}")) {
            return SecuredHub.granted(action + "/stores/" + operation.store() + "/datasets/" + DATASET);
        }
        return operation.pattern.startsWith("/stores/{store}") ? SecuredHub.granted(action + "/stores/walk") : ADMIN;
    }

    /** Repeated for each route, since the previous one may have deleted the dataset. */
    private static void publish(String name) {
        if (ADMIN.get("/stores/" + name).status() == 404) {
            TestStore.create(ADMIN, name);
        }
        TestStore store = TestStore.on(ADMIN, name);
        if (store.wod().get("/datasets/" + DATASET).status() == 404) {
            store.uda().post("/datasets/" + DATASET, "").is(200);
        }
        store.put(DATASET, "{'id':'e','props':{'http://walked.example/p':'walked'}}");
    }

    private static List<Operation> documented() {
        JsonNode document = ANONYMOUS.get("/openapi.json").is(200).json();
        List<Operation> operations = new ArrayList<>();
        document.path("paths")
                .forEachEntry((path, item) -> item.forEachEntry((method, operation) -> {
                    if (METHODS.contains(method)) {
                        JsonNode servers = Stream.of(operation, item, document)
                                .filter(node -> node.has("servers"))
                                .findFirst()
                                .orElseThrow()
                                .path("servers");
                        servers.forEach(server -> operations.add(new Operation(
                                method.replace("x-", "").toUpperCase(Locale.ROOT),
                                server.path("url").asString().replaceAll("/$", "") + path,
                                operation.has("security")
                                        && operation.path("security").isEmpty())));
                    }
                }));
        return operations;
    }
}
