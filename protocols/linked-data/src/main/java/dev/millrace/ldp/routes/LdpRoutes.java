package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.write.Writes;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.resource.Addresses;
import dev.millrace.ldp.resource.Editor;
import dev.millrace.ldp.resource.LdpIndexer;
import dev.millrace.ldp.terse.Terse;
import dev.millrace.platform.Platform;
import dev.millrace.query.read.Reads;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.Problems;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.Routes;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpRequest;

/** The routes under {@code /ldp/}, and the form that their refusals take. */
public final class LdpRoutes {
    /** No store's name starts with an at sign. */
    private static final String CONSTRAINTS = "@constraints";

    private static final String RESOURCE = "/ldp/{store}/{dataset}/{*path}";

    private final Addresses addresses;
    private final Directory directory;
    private final Reading reading;
    private final Writing writing;

    public LdpRoutes(
            Platform platform, Reads reads, Writes writes, Addresses addresses, BooleanSupplier mergingPatches) {
        Spaces spaces = new Spaces(platform, reads, addresses);
        this.addresses = addresses;
        this.directory = new Directory(platform, addresses);
        this.reading = new Reading(spaces);
        this.writing = new Writing(spaces, new Editor(writes, addresses), mergingPatches);
    }

    public void addTo(Routes routes) {
        routes.open("GET", LdpIndexer.PATH + CONSTRAINTS, call -> constraints())
                .add("GET", "/ldp", directory::stores)
                .add("OPTIONS", "/ldp", directory::stores)
                .add("GET", "/ldp/{store}", directory::datasets)
                .add("OPTIONS", "/ldp/{store}", directory::datasets)
                .add("GET", RESOURCE, reading::get)
                .add("OPTIONS", RESOURCE, reading::options)
                .add("QUERY", RESOURCE, reading::query)
                .add("POST", RESOURCE, writing::post)
                .add("PUT", RESOURCE, writing::put)
                .add("PATCH", RESOURCE, writing::patch)
                .add("DELETE", RESOURCE, writing::delete)
                .problems(this::refusal);
    }

    private static Reply constraints() {
        try (InputStream page = requireNonNull(LdpRoutes.class.getResourceAsStream("constraints.txt"))) {
            return Reply.bytes("text/plain; charset=utf-8", page.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private @Nullable Reply refusal(ServerHttpRequest request, int status, Problem problem) {
        if (!(request.getPath().value() + "/").startsWith(LdpIndexer.PATH)) {
            return null;
        }
        boolean terse = Stream.of("Accept", "Content-Type")
                .flatMap(name -> request.getHeaders().getOrEmpty(name).stream())
                .anyMatch(Terse::named);
        Reply reply = terse
                ? Terse.problem(status, problem.getMessage())
                : Problems.document(status, problem.getMessage(), problem.details());
        String method = request.getMethod().name();
        return reply.header(
                        "Link",
                        status < 500 ? Links.to(addresses.top() + CONSTRAINTS, Terms.LDP + "constrainedBy") : null)
                .header("Accept-Patch", status == 415 && method.equals("PATCH") ? Target.ACCEPT_PATCH : null)
                .header("Accept-Query", status == 415 && method.equals("QUERY") ? Target.FORM : null);
    }
}
