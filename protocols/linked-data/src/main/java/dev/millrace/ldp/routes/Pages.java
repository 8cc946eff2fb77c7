package dev.millrace.ldp.routes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.Graphs;
import dev.millrace.ldp.rdf.SentTriples;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.resource.Cursor;
import dev.millrace.ldp.resource.MemberPage;
import dev.millrace.ldp.resource.Resource;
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
import org.jspecify.annotations.Nullable;

/** The page of a container that a request asks for, the URLs of its neighbours, and the triples that link them. */
final class Pages {
    private static final int USUAL_SIZE = 100;
    private static final int LARGEST_SIZE = 1_000;

    private final Resource container;
    private final MemberPage.Window window;
    private final boolean canonical;

    /** If {@code canonical} is set, the first page has the container's own URL, as in the Terse API. */
    Pages(Resource container, Map<String, List<String>> parameters, boolean canonical) {
        this.container = container;
        this.canonical = canonical;
        String before = first(parameters, "before");
        String token = before != null ? before : first(parameters, "after");
        String size = requireNonNullElse(first(parameters, "pageSize"), Integer.toString(USUAL_SIZE));
        if (!size.matches("[1-9]\\d{0,3}") || Integer.parseInt(size) > LARGEST_SIZE) {
            throw Problem.invalid(
                    "the parameter 'pageSize' must be from 1 to " + LARGEST_SIZE + ", not " + Problem.quote(size));
        }
        List<Node> types = parameters.getOrDefault("type", List.of()).stream()
                .map(Pages::type)
                .toList();
        window = new MemberPage.Window(
                token == null ? null : Cursor.parse(token, container), before != null, Integer.parseInt(size), types);
    }

    private static @Nullable String first(Map<String, List<String>> parameters, String name) {
        return parameters.getOrDefault(name, List.of()).stream().findFirst().orElse(null);
    }

    private static Node type(String given) {
        String iri = given.startsWith("<") && given.endsWith(">") ? given.substring(1, given.length() - 1) : given;
        if (!SentTriples.absolute(iri)) {
            throw Problem.invalid("the parameter 'type' must be an absolute IRI, not " + Problem.quote(given));
        }
        return Terms.iri(TripleWriter.escapeIri(iri));
    }

    MemberPage.Window window() {
        return window;
    }

    boolean isFirst() {
        return window.from() == null;
    }

    String url() {
        Cursor from = window.from();
        return from == null ? firstUrl() : url(window.backwards() ? "before" : "after", from);
    }

    private String firstUrl() {
        return canonical ? container.url() : container.url() + "?firstPage" + options();
    }

    private String url(String side, Cursor cursor) {
        return container.url() + "?" + side + "=" + cursor.token() + options();
    }

    private String options() {
        return (window.size() == USUAL_SIZE ? "" : "&pageSize=" + window.size())
                + window.types().stream()
                        .map(type -> "&type=" + URLEncoder.encode(type.getURI(), UTF_8))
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
        Node self = Terms.iri(url());
        String next = next(page);
        Set<Triple> triples = new LinkedHashSet<>();
        triples.add(Triple.create(self, Terms.TYPE, Terms.ldp("Page")));
        triples.add(Triple.create(self, Terms.ldp("pageOf"), container.node()));
        triples.add(Triple.create(self, Terms.ldp("nextPage"), next == null ? Terms.NIL : Terms.iri(next)));
        if (!page.sortedBy().isEmpty()) {
            AtomicInteger cells = new AtomicInteger();
            Node list = Graphs.list(
                    page.sortedBy(), () -> NodeFactory.createBlankNode("sort" + cells.getAndIncrement()), triples::add);
            triples.add(Triple.create(self, Terms.SORT_PREDICATES, list));
        }
        return triples;
    }

    /** The Terse API's metadata. A page with no neighbour is not marked as a page. */
    Set<Triple> metadata(MemberPage page) {
        Node self = Terms.iri(url());
        Node first = Terms.iri(firstUrl());
        Node whole = window.types().isEmpty() ? container.node() : first;
        String next = next(page);
        String previous = previous(page);
        Set<Triple> metadata = new LinkedHashSet<>();
        if (next != null || previous != null) {
            metadata.add(Triple.create(self, Terms.TYPE, Terms.api("Page")));
            metadata.add(Triple.create(self, Terms.api("pageOf"), whole));
            metadata.add(Triple.create(whole, Terms.api("firstPage"), first));
            metadata.add(
                    next == null
                            ? Triple.create(whole, Terms.api("lastPage"), self)
                            : Triple.create(self, Terms.api("nextPage"), Terms.iri(next)));
            if (previous != null) {
                metadata.add(Triple.create(self, Terms.api("prevPage"), Terms.iri(previous)));
            }
        }
        if (!window.types().isEmpty()) {
            metadata.add(Triple.create(whole, Terms.TYPE, Terms.api("View")));
            metadata.add(Triple.create(whole, Terms.api("viewOf"), container.node()));
        }
        return metadata;
    }

    Reply link(Reply reply, MemberPage page) {
        String next = next(page);
        String previous = previous(page);
        return reply.header("Link", canonical ? null : Links.to(Terms.LDP + "Page", "type"))
                .header("Link", Links.to(firstUrl(), "first"))
                .header("Link", next == null ? null : Links.to(next, "next"))
                .header("Link", previous == null ? null : Links.to(previous, "prev"));
    }
}
