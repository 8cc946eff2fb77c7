package dev.millrace.platform.cluster;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/**
 * A node's status on the nodes topic.
 *
 * @param roles the names of its roles
 * @param unreachable the URLs of the nodes that also report there, but do not answer its pings
 */
record NodeReport(String url, Set<String> roles, Set<String> unreachable) {
    static NodeReport parse(byte[] value) {
        Json.Obj json = JsonInput.parse(value).asObject("a node's report");
        return new NodeReport(
                json.requiredText("url"), Set.copyOf(json.texts("roles")), Set.copyOf(json.texts("unreachable")));
    }

    byte[] bytes() {
        return Json.object(
                        "url",
                        url,
                        "roles",
                        List.copyOf(new TreeSet<>(roles)),
                        "unreachable",
                        List.copyOf(new TreeSet<>(unreachable)))
                .bytes();
    }
}
