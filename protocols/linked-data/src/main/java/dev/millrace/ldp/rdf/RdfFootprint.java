package dev.millrace.ldp.rdf;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.memory.Footprint;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.wire.Encoded;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** Estimates of the heap that graphs take, as {@link Footprint} gives them for JSON. */
public final class RdfFootprint {
    /** A triple's nodes, its place in the several sets that a request builds, and its value in the entity. */
    private static final int PER_TRIPLE = 700;

    /** A JSON-LD processor expands the whole document, and then builds a map of its nodes. */
    private static final int PER_JSON_LD_VALUE = 1_200;

    private static final int PER_XML_TAG = 200;

    private static final Pattern SPARQL_NAMESPACE = Pattern.compile("(?i)(prefix[^<]{0,200}+|base\\s*+)<([^>]*+)>");

    private RdfFootprint() {}

    /** For a stored entity as a graph. */
    public static long of(Encoded entity) {
        return Footprint.ofJson(entity.size(), 0) + PER_TRIPLE * Footprint.values(entity);
    }

    /** For a triple of a request, whose predicate is often shared with others. */
    static long ofSent(Triple triple) {
        return PER_TRIPLE
                + 2 * length(triple.getPredicate())
                + length(triple.getSubject())
                + 5 * length(triple.getObject());
    }

    /** For triples that are kept, and written with their subjects and predicates in full. */
    public static long ofLines(Collection<Triple> triples) {
        long chars = 0;
        for (Triple triple : triples) {
            chars += Footprint.OBJECT_BYTES
                    + length(triple.getSubject())
                    + length(triple.getPredicate())
                    + length(triple.getObject());
        }
        return 4 * chars;
    }

    private static long length(Node node) {
        if (node.isLiteral()) {
            return (long) node.getLiteralLexicalForm().length()
                    + node.getLiteralDatatypeURI().length() / 4;
        }
        return node.isURI() ? node.getURI().length() : 0;
    }

    /** The parser expands every name before anything can count it, so each is assumed to have the longest namespace. */
    static long ofSparql(String text) {
        long base = 0;
        long prefix = 0;
        for (Matcher declared = SPARQL_NAMESPACE.matcher(text); declared.find(); ) {
            int length = declared.end(2) - declared.start(2);
            boolean isBase = Character.toLowerCase(text.charAt(declared.start())) == 'b';
            base += isBase ? length : 0;
            prefix = Math.max(prefix, isBase ? 0 : length);
        }
        long terms = 0;
        boolean inTerm = false;
        for (int i = 0; i < text.length(); i++) {
            boolean separator = text.charAt(i) <= ' ' || ",;()[]<".indexOf(text.charAt(i)) >= 0;
            terms += !separator && !inTerm ? 1 : 0;
            inTerm = !separator;
        }
        return Footprint.ofJson(text.length(), 0) + terms * (Footprint.OBJECT_BYTES + base + prefix);
    }

    /** The parser keeps a frame for each open element, and the text of one in a growing buffer. */
    static long ofXml(byte[] document) {
        long tags = 0;
        for (byte b : document) {
            tags += b == '<' ? 1 : 0;
        }
        return Footprint.ofJson(document.length, 0) + tags * PER_XML_TAG;
    }

    /** Like {@link #ofSparql}, for JSON-LD, in which a term's IRI may begin with another term. */
    static long ofJsonLd(Json document) {
        JsonLdSize size = new JsonLdSize();
        size.add(document, null, false);
        return size.chars * 6 + size.values * (PER_JSON_LD_VALUE + 3 * (size.baseChars + size.longestTerm()));
    }

    private static final class JsonLdSize {
        private static final int MAX_CHAIN = 100;

        final Map<String, String> terms = new HashMap<>();
        long values;
        long chars;
        long baseChars;

        /** {@code term} is the name that a context is defining here, if any. */
        void add(Json json, @Nullable String term, boolean inContext) {
            values++;
            if (json instanceof Json.Text text) {
                chars += text.value().length();
                if ("@vocab".equals(term) || "@base".equals(term)) {
                    baseChars += text.value().length();
                } else if (term != null) {
                    terms.merge(
                            term, text.value(), (first, second) -> first.length() > second.length() ? first : second);
                }
            } else if (json instanceof Json.Array array) {
                array.items().forEach(item -> add(item, term, inContext));
            } else if (json instanceof Json.Obj object) {
                for (Json.Member member : object.members()) {
                    boolean context = member.name().equals("@context");
                    add(
                            member.value(),
                            context || !inContext ? null : requireNonNullElse(term, member.name()),
                            inContext || context);
                }
            }
        }

        long longestTerm() {
            long longest = 0;
            for (String iri : terms.values()) {
                long length = 0;
                String next = iri;
                for (int links = 0; next != null && links < MAX_CHAIN; links++) {
                    length += next.length();
                    int colon = next.indexOf(':');
                    next = terms.get(colon < 0 ? next : next.substring(0, colon));
                }
                longest = Math.max(longest, length);
            }
            return longest;
        }
    }
}
