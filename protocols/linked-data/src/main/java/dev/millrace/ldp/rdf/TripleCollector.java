package dev.millrace.ldp.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.TripleWriter;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/**
 * Collects the triples that a client sends. Refuses those that cannot be stored, and limits the total size, because
 * prefixes let a small body expand to a huge graph.
 */
public final class TripleCollector implements Consumer<Triple> {
    private static final Pattern SCHEME = Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*:");

    /** Triples may take this many times the entity size limit, as each repeats its subject and predicate. */
    private static final int MAX_EXPANSION_FACTOR = 8;

    private final Limits limits;
    private final Set<Triple> triples = new LinkedHashSet<>();
    private long size;

    public TripleCollector(Limits limits) {
        this.limits = limits;
    }

    public static boolean isAbsolute(String iri) {
        return SCHEME.matcher(iri).lookingAt();
    }

    @Override
    public void accept(Triple triple) {
        if (triple.getSubject().isLiteral() || !triple.getPredicate().isURI()) {
            throw Problem.invalid("the statement " + LdpTerms.describe(triple) + " is no RDF triple");
        }
        if (triples.add(triple)) {
            size += check(triple.getSubject()) + check(triple.getPredicate()) + check(triple.getObject());
            MemoryLease.hold(RdfFootprint.ofSent(triple));
        }
        if (size > (long) MAX_EXPANSION_FACTOR * limits.entityBytes()) {
            throw limits.entityTooLarge();
        }
    }

    public Set<Triple> triples() {
        return triples;
    }

    /** Validates a term, and returns its approximate size in memory, in bytes. */
    private long check(Node node) {
        long overhead = 64;
        if (node.isURI()) {
            return overhead + check(node.getURI());
        } else if (node.isLiteral()) {
            String text = node.getLiteralLexicalForm();
            if (hasUnpairedSurrogate(text)) {
                throw Problem.invalid("the literal " + Problem.quote(text) + " holds half a surrogate pair");
            } else if (!node.getLiteralLanguage().isEmpty() && !RdfLiterals.isLanguageTag(node.getLiteralLanguage())) {
                throw Problem.invalid(Problem.quote(node.getLiteralLanguage()) + " is no language tag");
            }
            check(node.getLiteralDatatypeURI());
            return overhead + text.length();
        } else if (!node.isBlank()) {
            throw Problem.invalid("a triple inside a triple is RDF 1.2, which the hub does not store");
        }
        return overhead;
    }

    private int check(String iri) {
        if (iri.length() > limits.uriBytes() / 3 && iri.getBytes(UTF_8).length > limits.uriBytes()) {
            throw limits.uriTooLong(iri);
        } else if (!isAbsolute(iri)) {
            throw Problem.invalid("the IRI " + Problem.quote(iri) + " is not absolute");
        } else if (TripleWriter.escapeIri(iri).length() != iri.length() || hasUnpairedSurrogate(iri)) {
            throw Problem.invalid("the IRI " + Problem.quote(iri) + " holds a character that must be percent-encoded");
        }
        return iri.length();
    }

    private static boolean hasUnpairedSurrogate(String text) {
        return text.codePoints().anyMatch(c -> c >= Character.MIN_SURROGATE && c <= Character.MAX_SURROGATE);
    }
}
