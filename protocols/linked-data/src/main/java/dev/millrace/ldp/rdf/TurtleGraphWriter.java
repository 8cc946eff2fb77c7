package dev.millrace.ldp.rdf;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.JsonOutput;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.stream.Collectors;
import org.apache.jena.atlas.io.StringWriterI;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.out.NodeFormatter;
import org.apache.jena.riot.out.NodeFormatterNT;
import org.apache.jena.riot.out.NodeFormatterTTL;
import org.apache.jena.riot.out.NodeToLabel;
import org.apache.jena.riot.system.PrefixMapFactory;

/**
 * Writes Turtle or N-Triples. Jena formats the terms only: its own writers hold a whole subject in memory, or give
 * different output from run to run.
 */
public final class TurtleGraphWriter implements GraphWriter {
    private final boolean lines;
    private final NodeFormatter terms;

    private TurtleGraphWriter(boolean lines, NodeFormatter terms) {
        this.lines = lines;
        this.terms = terms;
    }

    public static GraphWriter turtle() {
        return new TurtleGraphWriter(
                false,
                new NodeFormatterTTL(
                        null, PrefixMapFactory.create(LdpTerms.PREFIXES), NodeToLabel.createScopeByDocument()));
    }

    public static GraphWriter nTriples() {
        return new TurtleGraphWriter(true, new NodeFormatterNT());
    }

    @Override
    public void start(JsonOutput out, Set<Triple> triples) {
        if (!lines) {
            LdpTerms.PREFIXES.forEach(
                    (prefix, namespace) -> out.raw("@prefix " + prefix + ": <" + namespace + "> .\n"));
        }
        append(out, triples);
    }

    @Override
    public void append(JsonOutput out, Collection<Triple> triples) {
        StringBuilder text = new StringBuilder();
        if (lines) {
            for (Triple triple : RdfLiterals.toRdf11(triples)) {
                text.append(term(triple.getSubject()))
                        .append(' ')
                        .append(term(triple.getPredicate()))
                        .append(' ')
                        .append(term(triple.getObject()))
                        .append(" .\n");
            }
        } else {
            TripleSets.bySubject(RdfLiterals.toRdf11(triples))
                    .forEach((subject, members) -> text.append('\n').append(block(subject, members)));
        }
        out.raw(text.toString().getBytes(UTF_8));
    }

    private String block(Node subject, Map<Node, List<Node>> members) {
        StringJoiner block = new StringJoiner(" ;\n    ", term(subject) + "\n    ", " .\n");
        members.forEach((predicate, objects) -> block.add((predicate.equals(LdpTerms.TYPE) ? "a" : term(predicate))
                + " " + objects.stream().map(this::term).collect(Collectors.joining(" ,\n        "))));
        return block.toString();
    }

    private String term(Node node) {
        StringWriterI text = new StringWriterI();
        terms.format(text, node);
        return text.toString();
    }
}
