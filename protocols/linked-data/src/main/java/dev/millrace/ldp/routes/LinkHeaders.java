package dev.millrace.ldp.routes;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.resource.InteractionModel;
import dev.millrace.schemas.problem.Problem;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;

/** Reads and writes {@code Link} headers. */
final class LinkHeaders {
    private static final Pattern LINK = Pattern.compile("<([^>]*+)>((?:[^<\"]++|\"[^\"]*+\")*+)");
    private static final Pattern RELATION = Pattern.compile("(?i);\\s*rel\\s*=\\s*(?:\"([^\"]*)\"|([^\\s;,]+))");
    private static final Pattern KNOWN =
            Pattern.compile("Resource|(Non)?RDFSource|(Basic|Direct|Indirect|Composite|Aggregate)?Container");

    private LinkHeaders() {}

    static String format(String url, String relation) {
        return "<" + ResourcePaths.toAscii(url) + ">; rel=\"" + relation + "\"";
    }

    /** The interaction models that a request asks for. Types from other vocabularies are ignored. */
    static Set<Node> requestedTypes(List<String> headers) {
        Set<Node> types = new LinkedHashSet<>();
        LINK.matcher(String.join(",", headers)).results().forEach(link -> {
            Matcher relation = RELATION.matcher(link.group(2));
            String iri = link.group(1).strip();
            if (iri.startsWith(LdpTerms.LDP)
                    && relation.find()
                    && List.of(requireNonNullElse(relation.group(1), relation.group(2))
                                    .toLowerCase(Locale.ROOT)
                                    .split("\\s+"))
                            .contains("type")) {
                if (!KNOWN.matcher(iri.substring(LdpTerms.LDP.length())).matches()) {
                    throw Problem.invalid(
                            "the Link header asks for " + Problem.quote(iri) + ", which is no kind of resource");
                }
                types.add(LdpTerms.iri(iri));
            }
        });
        long containers = Stream.of(
                        InteractionModel.BASIC_CONTAINER,
                        InteractionModel.DIRECT_CONTAINER,
                        InteractionModel.INDIRECT_CONTAINER)
                .filter(model -> types.contains(model.type()))
                .count();
        if (containers > 1
                || (types.contains(InteractionModel.NON_RDF_SOURCE.type())
                        && (InteractionModel.anyContainer(types)
                                || types.contains(InteractionModel.RDF_SOURCE.type())))) {
            throw Problem.invalid("the Link header asks for kinds of resource that exclude each other");
        }
        return types;
    }
}
