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
import dev.millrace.web.routing.Handlers;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.function.BooleanSupplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

/** Error responses under {@code /ldp}: they link to the server's constraints, and are in Terse for a Terse request. */
public final class LdpProblemFormat implements ProblemFormat {
    private final Addresses addresses;

    public LdpProblemFormat(Addresses addresses) { this.addresses = addresses; }

    @Override
    public @Nullable Reply render(ServerHttpRequest request, int status, Problem problem) {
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
                        status < 500 ? Links.to(addresses.top() + LdpRoutes.CONSTRAINTS, Terms.LDP + "constrainedBy") : null)
                .header("Accept-Patch", status == 415 && method.equals("PATCH") ? Target.ACCEPT_PATCH : null)
                .header("Accept-Query", status == 415 && method.equals("QUERY") ? Target.FORM : null);
    }
}
