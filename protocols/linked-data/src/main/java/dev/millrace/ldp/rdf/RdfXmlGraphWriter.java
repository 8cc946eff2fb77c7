package dev.millrace.ldp.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import java.util.Collection;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.irix.IRIException;
import org.apache.jena.irix.IRIx;
import org.apache.jena.util.SplitIRI;

/** Writes RDF/XML with nothing nested. Jena's writers need the whole graph in memory. */
public final class RdfXmlGraphWriter implements GraphWriter {
    /** The names that RDF/XML keeps for its own syntax. */
    private static final Pattern RESERVED = Pattern.compile(Pattern.quote(Vocabulary.RDF)
            + "(RDF|Description|ID|about|parseType|resource|nodeID|datatype|li|bagID|aboutEach|aboutEachPrefix)");

    /** A predicate must end in an XML name, and XML has no way to write most control characters. */
    public static boolean canWrite(Triple triple) {
        String predicate = triple.getPredicate().getURI();
        return SplitIRI.splitXML10(predicate) < predicate.length()
                && !RESERVED.matcher(predicate).matches()
                && survivesResolution(triple.getSubject())
                && survivesResolution(triple.getObject())
                && Stream.of(triple.getSubject(), triple.getPredicate(), triple.getObject())
                        .flatMapToInt(
                                node -> (node.isLiteral() ? node.getLiteralLexicalForm() : node.toString()).chars())
                        .allMatch(c -> c < ' ' ? c == '\t' || c == '\n' || c == '\r' : c < 0xFFFE);
    }

    /** A parser of RDF/XML resolves even an absolute IRI, which drops its dot segments, and refuses a malformed one. */
    private static boolean survivesResolution(Node node) {
        try {
            return !node.isURI()
                    || IRIx.create("http://base/").resolve(node.getURI()).str().equals(node.getURI());
        } catch (IRIException malformed) {
            return false;
        }
    }

    @Override
    public void start(JsonOutput out, Set<Triple> triples) {
        append(
                out.raw("<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<rdf:RDF xmlns:rdf=\"" + Vocabulary.RDF + "\">\n"),
                triples);
    }

    @Override
    public void append(JsonOutput out, Collection<Triple> triples) {
        if (!triples.stream().allMatch(RdfXmlGraphWriter::canWrite)) {
            throw new Problem(
                    Problem.Kind.NOT_ACCEPTABLE,
                    "RDF/XML cannot express the container's membership triples; ask for Turtle");
        }
        TripleSets.bySubject(RdfLiterals.toRdf11(triples)).forEach((subject, members) -> {
            StringBuilder text = new StringBuilder("  <rdf:Description" + reference("about", subject) + ">\n");
            members.forEach((predicate, objects) ->
                    objects.forEach(object -> text.append(property(predicate.getURI(), object))));
            out.raw(text.append("  </rdf:Description>\n").toString().getBytes(UTF_8));
        });
    }

    @Override
    public void end(JsonOutput out) {
        out.raw("</rdf:RDF>\n");
    }

    private static String property(String predicate, Node object) {
        int split = SplitIRI.splitXML10(predicate);
        String name = "p:" + predicate.substring(split);
        String start = "    <" + name + attribute("xmlns:p", predicate.substring(0, split));
        if (!object.isLiteral()) {
            return start + reference("resource", object) + "/>\n";
        }
        String kind = !object.getLiteralLanguage().isEmpty()
                ? attribute("xml:lang", object.getLiteralLanguage())
                : object.getLiteralDatatypeURI().equals(Vocabulary.STRING)
                        ? ""
                        : attribute("rdf:datatype", object.getLiteralDatatypeURI());
        return start + kind + ">" + escape(object.getLiteralLexicalForm()) + "</" + name + ">\n";
    }

    private static String reference(String attribute, Node node) {
        return node.isBlank()
                ? attribute("rdf:nodeID", node.getBlankNodeLabel())
                : attribute("rdf:" + attribute, node.getURI());
    }

    /** No IRI or language tag has a quote. */
    private static String attribute(String name, String value) {
        return " " + name + "=\"" + escape(value) + '"';
    }

    private static String escape(String text) {
        return text.replace("&", "&amp;")
                .replace("<", "&lt;")
                .replace(">", "&gt;")
                .replace("\r", "&#13;");
    }
}
