package dev.millrace.ldp.routes;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.resource.LdpAddresses;
import dev.millrace.ldp.resource.LdpIndexer;
import dev.millrace.ldp.terse.TerseApi;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.http.ProblemDocuments;
import dev.millrace.web.http.ProblemFormat;
import dev.millrace.web.http.Reply;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.http.server.reactive.ServerHttpRequest;

/** Error responses under {@code /ldp}: they link to the server's constraints, and are in Terse for a Terse request. */
public final class LdpProblemFormat implements ProblemFormat {
    private final LdpAddresses addresses;

    public LdpProblemFormat(LdpAddresses addresses) {
        this.addresses = addresses;
    }

    @Override
    public @Nullable Reply render(ServerHttpRequest request, int status, Problem problem) {
        if (!(request.getPath().value() + "/").startsWith(LdpIndexer.PATH)) {
            return null;
        }
        boolean terse = Stream.of("Accept", "Content-Type")
                .flatMap(name -> request.getHeaders().getOrEmpty(name).stream())
                .anyMatch(TerseApi::namesProfile);
        Reply reply = terse
                ? TerseApi.problem(status, problem.getMessage())
                : ProblemDocuments.document(status, problem.getMessage(), problem.details());
        String method = request.getMethod().name();
        return reply.header(
                        "Link",
                        status < 500
                                ? LinkHeaders.format(
                                        addresses.baseUrl() + LdpRoutes.CONSTRAINTS, LdpTerms.LDP + "constrainedBy")
                                : null)
                .header("Accept-Patch", status == 415 && method.equals("PATCH") ? LdpRequestTarget.ACCEPT_PATCH : null)
                .header("Accept-Query", status == 415 && method.equals("QUERY") ? LdpRequestTarget.ACCEPT_QUERY : null);
    }
}
