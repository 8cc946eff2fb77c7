package dev.millrace.ldp.rdf;

import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Problem;
import java.util.Collections;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.out.NodeFmtLib;

/** The RDF vocabulary of LDP and the Terse API. */
public final class LdpTerms {
    public static final String LDP = "http://www.w3.org/ns/ldp#";
    public static final String API = "http://zenomt.com/ns/terse-api#";
    public static final String DCTERMS = "http://purl.org/dc/terms/";

    /** The hub's own terms, which clients may read but not write. */
    public static final String HUB = "http://millrace.internal/ldp#";

    public static final SortedMap<String, String> PREFIXES = Collections.unmodifiableSortedMap(new TreeMap<>(Map.of(
            "api",
            API,
            "dcterms",
            DCTERMS,
            "ldp",
            LDP,
            "rdf",
            Vocabulary.RDF,
            "rdfs",
            Vocabulary.RDFS,
            "xsd",
            Vocabulary.XSD)));

    public static final Node TYPE = iri(Vocabulary.TYPE);
    public static final Node FIRST = iri(Vocabulary.RDF + "first");
    public static final Node REST = iri(Vocabulary.RDF + "rest");
    public static final Node NIL = iri(Vocabulary.RDF + "nil");
    public static final Node RDFS_MEMBER = iri(Vocabulary.RDFS + "member");
    public static final Node MODIFIED = iri(DCTERMS + "modified");
    public static final Node CREATOR = iri(DCTERMS + "creator");
    public static final Node CONTAINS = ldp("contains");
    public static final Node SORT_PREDICATES = ldp("containerSortPredicates");
    public static final Node API_CONTAINS = api("contains");

    private LdpTerms() {}

    public static Node iri(String iri) {
        return NodeFactory.createURI(iri);
    }

    public static Node ldp(String name) {
        return iri(LDP + name);
    }

    public static Node api(String name) {
        return iri(API + name);
    }

    public static Node hub(String name) {
        return iri(HUB + name);
    }

    /** Formats a triple or a pattern for an error message. */
    public static String describe(Triple triple) {
        return Stream.of(triple.getSubject(), triple.getPredicate(), triple.getObject())
                .map(node ->
                        node.isConcrete() ? Problem.quote(node.isURI() ? node.getURI() : NodeFmtLib.strNT(node)) : "?")
                .collect(Collectors.joining(" "));
    }
}
