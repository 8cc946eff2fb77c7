package dev.millrace.app.commands;

import static java.util.Objects.requireNonNull;

import dev.millrace.app.cli.TextTable;
import dev.millrace.client.HubRequest;
import dev.millrace.client.MillraceClient;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** {@code millrace quotas}. */
@Command(
        name = "quotas",
        description = "Lists the clients' quotas, or changes one client's. 0 is no limit.",
        sortOptions = false)
public final class QuotasCommand extends HubCommand {
    private static final List<String> MEMBERS = List.of("requestsPerSecond", "bytesPerSecond", "streams");

    @Parameters(arity = "0..1", paramLabel = "CLIENT", description = "The client whose quota to change.")
    private @Nullable String id;

    @Option(names = "--requests-per-second", paramLabel = "N")
    private @Nullable Long requests;

    @Option(names = "--bytes-per-second", paramLabel = "N")
    private @Nullable Long bytes;

    @Option(names = "--streams", paramLabel = "N", description = "Open event streams and long polls.")
    private @Nullable Long streams;

    @Option(names = "--reset", description = "Return to the defaults, apart from the values that are given here.")
    private boolean reset;

    @Override
    public void run() {
        Json.Obj given = Json.object("requestsPerSecond", requests, "bytesPerSecond", bytes, "streams", streams);
        if ((id == null) != (given.members().isEmpty() && !reset)) {
            throw Problem.invalid("to change a quota, give a client and at least one value or --reset");
        }
        MillraceClient hub = hub();
        Json.Obj all = hub.request("GET", "/security/quotas").send().json().asObject("quotas");
        Json.Obj clients = requireNonNull(all.object("clients"));
        if (id == null) {
            TextTable table = new TextTable("CLIENT", "REQUESTS/S", "BYTES/S", "STREAMS");
            addRow(table, "(default)", requireNonNull(all.object("defaults")));
            clients.members()
                    .forEach(client ->
                            addRow(table, client.name(), client.value().asObject("quota")));
            list(List.of(all), table, "");
            return;
        }
        Map<String, Json> quota = new TreeMap<>();
        Stream.of(reset ? null : clients.object(id), given)
                .filter(Objects::nonNull)
                .forEach(values -> values.members().forEach(member -> quota.put(member.name(), member.value())));
        Json inForce = hub.request("PUT", "/security/clients/" + HubRequest.encode(id) + "/quota")
                .body(Json.of(quota))
                .send()
                .json();
        done(inForce, "Changed the quota of " + id + ".");
    }

    private static void addRow(TextTable table, String client, Json.Obj quota) {
        Stream<String> values = MEMBERS.stream()
                .map(name -> quota.get(name) == null
                        ? "default"
                        : quota.integer(name, 0) == 0 ? "no limit" : Quantities.number(quota.integer(name, 0)));
        table.row(Stream.concat(Stream.of(client), values).toArray());
    }
}
