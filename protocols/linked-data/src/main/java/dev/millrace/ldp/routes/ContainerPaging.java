package dev.millrace.ldp.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.TripleCollector;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.ldp.resource.LdpResource;
import dev.millrace.ldp.resource.MemberCursor;
import dev.millrace.ldp.resource.MemberPage;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.TripleWriter;
import dev.millrace.web.http.Reply;
import java.net.URLEncoder;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.out.NodeFmtLib;
import org.apache.jena.riot.system.ErrorHandlerFactory;
import org.apache.jena.riot.tokens.Tokenizer;
import org.apache.jena.riot.tokens.TokenizerText;
import org.jspecify.annotations.Nullable;

/** The page of a container that a request asks for, the URLs of its neighbours, and the triples that link them. */
final class ContainerPaging {
    private static final int DEFAULT_PAGE_SIZE = 100;
    private static final int MAX_PAGE_SIZE = 1_000;

    private final LdpResource container;
    private final MemberPage.MemberPageRequest request;
    private final boolean canonical;

    /** If {@code canonical} is set, the first page has the container's own URL, as in the Terse API. */
    ContainerPaging(LdpResource container, Map<String, List<String>> parameters, boolean canonical) {
        this.container = container;
        this.canonical = canonical;
        String before = first(parameters, "before");
        String token = before != null ? before : first(parameters, "after");
        String size = requireNonNullElse(first(parameters, "pageSize"), Integer.toString(DEFAULT_PAGE_SIZE));
        if (!size.matches("[1-9]\\d{0,3}") || Integer.parseInt(size) > MAX_PAGE_SIZE) {
            throw Problem.invalid(
                    "the parameter 'pageSize' must be from 1 to " + MAX_PAGE_SIZE + ", not " + Problem.quote(size));
        }
        List<Node> types = parameters.getOrDefault("type", List.of()).stream()
                .map(ContainerPaging::type)
                .toList();
        request = new MemberPage.MemberPageRequest(
                token == null ? null : MemberCursor.parse(token, container),
                before != null,
                Integer.parseInt(size),
                types,
                parameters.getOrDefault("where", List.of()).stream()
                        .map(ContainerPaging::condition)
                        .toList());
    }

    private static @Nullable String first(Map<String, List<String>> parameters, String name) {
        return parameters.getOrDefault(name, List.of()).stream().findFirst().orElse(null);
    }

    private static Node type(String given) {
        String iri = given.startsWith("<") && given.endsWith(">") ? given.substring(1, given.length() - 1) : given;
        if (!TripleCollector.isAbsolute(iri)) {
            throw Problem.invalid("the parameter 'type' must be an absolute IRI, not " + Problem.quote(given));
        }
        return LdpTerms.iri(TripleWriter.escapeIri(iri));
    }

    /** A predicate and an object, as N-Triples writes them. */
    private static Triple condition(String given) {
        try {
            Tokenizer terms = TokenizerText.create()
                    .fromString(given)
                    .errorHandler(ErrorHandlerFactory.errorHandlerExceptions())
                    .build();
            Node predicate = terms.next().asNode();
            Node object = terms.next().asNode();
            if (!terms.hasNext() && predicate.isURI() && (object.isURI() || object.isLiteral())) {
                return Triple.create(Node.ANY, predicate, object);
            }
        } catch (RuntimeException malformed) {
            throw malformedCondition(given);
        }
        throw malformedCondition(given);
    }

    private static Problem malformedCondition(String given) {
        return Problem.invalid(
                "the parameter 'where' must be a predicate and an object in N-Triples, not " + Problem.quote(given));
    }

    MemberPage.MemberPageRequest request() {
        return request;
    }

    boolean isFirst() {
        return request.from() == null;
    }

    String url() {
        MemberCursor from = request.from();
        return from == null ? firstUrl() : url(request.backwards() ? "before" : "after", from);
    }

    private String firstUrl() {
        return canonical ? container.url() : container.url() + "?firstPage" + options();
    }

    private String url(String side, MemberCursor cursor) {
        return container.url() + "?" + side + "=" + cursor.token() + options();
    }

    private String options() {
        return (request.size() == DEFAULT_PAGE_SIZE ? "" : "&pageSize=" + request.size())
                + request.types().stream()
                        .map(type -> "&type=" + URLEncoder.encode(type.getURI(), UTF_8))
                        .collect(Collectors.joining())
                + request.values().stream()
                        .map(value -> "&where="
                                + URLEncoder.encode(
                                        NodeFmtLib.strNT(value.getPredicate()) + " "
                                                + NodeFmtLib.strNT(value.getObject()),
                                        UTF_8))
                        .collect(Collectors.joining());
    }

    private @Nullable String next(MemberPage page) {
        return page.next() == null ? null : url("after", page.next());
    }

    private @Nullable String previous(MemberPage page) {
        return page.previous() == null ? null : url("before", page.previous());
    }

    /** The triples by which a page describes itself in the 2013 draft. */
    Set<Triple> triples(MemberPage page) {
        Node self = LdpTerms.iri(url());
        String next = next(page);
        Set<Triple> triples = new LinkedHashSet<>();
        triples.add(Triple.create(self, LdpTerms.TYPE, LdpTerms.ldp("Page")));
        triples.add(Triple.create(self, LdpTerms.ldp("pageOf"), container.node()));
        triples.add(Triple.create(self, LdpTerms.ldp("nextPage"), next == null ? LdpTerms.NIL : LdpTerms.iri(next)));
        if (!page.sortedBy().isEmpty()) {
            AtomicInteger cells = new AtomicInteger();
            Node list = TripleSets.emitList(
                    page.sortedBy(), () -> NodeFactory.createBlankNode("sort" + cells.getAndIncrement()), triples::add);
            triples.add(Triple.create(self, LdpTerms.SORT_PREDICATES, list));
        }
        return triples;
    }

    /** The Terse API's metadata. A page with no neighbour is not marked as a page. */
    Set<Triple> metadata(MemberPage page) {
        Node self = LdpTerms.iri(url());
        Node first = LdpTerms.iri(firstUrl());
        Node whole = request.isFiltered() ? first : container.node();
        String next = next(page);
        String previous = previous(page);
        Set<Triple> metadata = new LinkedHashSet<>();
        if (next != null || previous != null) {
            metadata.add(Triple.create(self, LdpTerms.TYPE, LdpTerms.api("Page")));
            metadata.add(Triple.create(self, LdpTerms.api("pageOf"), whole));
            metadata.add(Triple.create(whole, LdpTerms.api("firstPage"), first));
            metadata.add(
                    next == null
                            ? Triple.create(whole, LdpTerms.api("lastPage"), self)
                            : Triple.create(self, LdpTerms.api("nextPage"), LdpTerms.iri(next)));
            if (previous != null) {
                metadata.add(Triple.create(self, LdpTerms.api("prevPage"), LdpTerms.iri(previous)));
            }
        }
        if (request.isFiltered()) {
            metadata.add(Triple.create(whole, LdpTerms.TYPE, LdpTerms.api("View")));
            metadata.add(Triple.create(whole, LdpTerms.api("viewOf"), container.node()));
        }
        return metadata;
    }

    Reply addLinks(Reply reply, MemberPage page) {
        String next = next(page);
        String previous = previous(page);
        return reply.header("Link", canonical ? null : LinkHeaders.format(LdpTerms.LDP + "Page", "type"))
                .header("Link", LinkHeaders.format(firstUrl(), "first"))
                .header("Link", next == null ? null : LinkHeaders.format(next, "next"))
                .header("Link", previous == null ? null : LinkHeaders.format(previous, "prev"));
    }
}
