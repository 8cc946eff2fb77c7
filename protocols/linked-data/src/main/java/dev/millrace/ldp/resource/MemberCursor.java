package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.TripleWriter;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.riot.out.NodeFmtLib;
import org.apache.jena.sparql.expr.NodeValue;
import org.apache.jena.sparql.util.NodeFactoryExtra;

/**
 * A position in a container's order. It carries the sort predicates, so that they stay the same from page to page, and
 * the member's values for them, so that the position stays valid when the member changes or is deleted.
 *
 * @param values one term for each predicate, or {@link Node#ANY} if the member has no value for it
 */
public record MemberCursor(List<Node> predicates, List<Node> values, String path) implements Comparable<MemberCursor> {
    /** Strings are compared by their first characters only, which keeps page URLs short. */
    private static final int MAX_COMPARED_CHARS = 100;

    static MemberCursor of(LdpResource member, List<Node> predicates) {
        List<Node> values = predicates.stream()
                .map(predicate -> member.values(predicate).stream()
                        .filter(value -> !value.isBlank())
                        .map(MemberCursor::truncate)
                        .min(MemberCursor::compare)
                        .orElse(Node.ANY))
                .toList();
        return new MemberCursor(predicates, values, member.path());
    }

    private static Node truncate(Node value) {
        if (!value.isLiteral()) {
            return value;
        }
        String text = value.getLiteralLexicalForm();
        if (text.codePointCount(0, text.length()) <= MAX_COMPARED_CHARS) {
            return value;
        }
        return NodeFactory.createLiteral(
                text.substring(0, text.offsetByCodePoints(0, MAX_COMPARED_CHARS)),
                value.getLiteralLanguage(),
                value.getLiteralBaseDirection(),
                value.getLiteralDatatype());
    }

    /** The order of SPARQL's ORDER BY. */
    private static int compare(Node first, Node second) {
        if (first.equals(Node.ANY) || second.equals(Node.ANY)) {
            return Boolean.compare(second.equals(Node.ANY), first.equals(Node.ANY));
        }
        return NodeValue.compareAlways(NodeValue.makeNode(first), NodeValue.makeNode(second));
    }

    @Override
    public int compareTo(MemberCursor other) {
        for (int i = 0; i < values.size(); i++) {
            int order = compare(values.get(i), other.values.get(i));
            if (order != 0) {
                return order;
            }
        }
        return ReadService.ID_ORDER.compare(path, other.path);
    }

    public String token() {
        List<String> parts = new ArrayList<>(List.of(path));
        for (int i = 0; i < values.size(); i++) {
            parts.add(predicates.get(i).getURI());
            parts.add(values.get(i).equals(Node.ANY) ? "" : NodeFmtLib.strNT(values.get(i)));
        }
        byte[] json = Json.of(parts).bytes();
        return HexFormat.of().formatHex(json) + (json.length % 2 == 0 ? "" : "20");
    }

    public static MemberCursor parse(String token, LdpResource container) {
        MemberCursor cursor;
        try {
            List<String> parts = Json.object(
                            "parts", JsonInput.parse(HexFormat.of().parseHex(token)))
                    .texts("parts");
            List<Node> predicates = new ArrayList<>();
            List<Node> values = new ArrayList<>();
            for (int i = 1; i < parts.size(); i += 2) {
                predicates.add(LdpTerms.iri(TripleWriter.escapeIri(parts.get(i))));
                values.add(parts.get(i + 1).isEmpty() ? Node.ANY : NodeFactoryExtra.parseNode(parts.get(i + 1)));
            }
            cursor = new MemberCursor(predicates, values, parts.get(0));
        } catch (RuntimeException malformed) {
            throw invalidToken(token);
        }
        if (!cursor.path.startsWith(container.path())) {
            throw invalidToken(token);
        }
        return cursor;
    }

    private static Problem invalidToken(String token) {
        return Problem.invalid(Problem.quote(token) + " is no page of this container; start again at ?firstPage");
    }
}
