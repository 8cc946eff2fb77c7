package dev.millrace.ldp.terse;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.RdfLiterals;
import dev.millrace.ldp.rdf.TripleCollector;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.ldp.rdf.UndefinedTerms;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;

/**
 * Reads the Terse profile. A general JSON-LD processor is not suitable: it drops nulls, and the empty arrays with which
 * a patch removes a property.
 */
public final class TerseReader {
    private final TripleCollector graph;
    private final Set<Triple> mentioned = new LinkedHashSet<>();
    private final Map<String, Node> labels = new HashMap<>();

    /** Whether what states no triple is refused, rather than ignored. */
    private boolean example;

    TerseReader(Limits limits) {
        this.graph = new TripleCollector(limits);
    }

    /** The default graph of a document. */
    public static Set<Triple> graph(Json document, String base, Limits limits) {
        TerseReader reader = new TerseReader(limits);
        Set<Triple> graph = reader.read(document, new TerseContext(base));
        UndefinedTerms.check(document, reader.mentioned);
        return graph;
    }

    /** The graph of a query. To ignore any part of it would widen the answer. */
    public static Set<Triple> example(Json document, String base, Limits limits) {
        TerseReader reader = new TerseReader(limits);
        reader.example = true;
        return reader.read(document, new TerseContext(base));
    }

    /** Reads a node or an array of nodes. */
    Set<Triple> read(Json nodes, TerseContext context) {
        forEach(nodes, node -> {
            Node subject = node(node.asObject("a node"), context);
            if (example
                    && subject.isURI()
                    && !subject.equals(LdpTerms.api("any"))
                    && !subject.getURI().equals(context.id(""))) {
                throw Problem.invalid("a query describes a member without an '@id'; to read "
                        + Problem.quote(subject.getURI()) + ", GET it");
            }
        });
        return graph.triples();
    }

    /** Each subject and predicate that was read, with or without objects, as a pattern. */
    Set<Triple> mentioned() {
        return mentioned;
    }

    private static void forEach(Json value, Consumer<Json> action) {
        if (value instanceof Json.Array array) {
            array.items().forEach(item -> forEach(item, action));
        } else {
            action.accept(value);
        }
    }

    private Node node(Json.Obj node, TerseContext outer) {
        TerseContext context = outer.within(node);
        String id = node.text("@id");
        Node subject = id == null ? NodeFactory.createBlankNode() : named(id, context::id);
        for (Json.Member member : node.members()) {
            String key = member.name();
            if (example) {
                checkCondition(member, context);
            }
            if (key.equals("@type")) {
                addTriples(subject, LdpTerms.TYPE, member.value(), type -> named(type.asText(key), context::type));
            } else if (key.equals("@included")) {
                read(member.value(), context);
            } else if (key.equals("@graph")) {
                throw Problem.invalid(
                        "'@graph' is not part of the Terse profile, and its triples would be lost; use '@included'");
            } else if (!key.startsWith("@")) {
                String predicate = context.key(key);
                if (predicate != null) {
                    try {
                        addTriples(subject, LdpTerms.iri(predicate), member.value(), value -> object(value, context));
                    } catch (Problem problem) {
                        throw problem.at("in " + Problem.quote(key));
                    }
                }
            }
        }
        return subject;
    }

    private static void checkCondition(Json.Member member, TerseContext context) {
        String key = member.name();
        if (key.startsWith("@") ? !key.matches("@(context|id|type|included|graph)") : context.key(key) == null) {
            throw Problem.invalid("no '@context' defines " + Problem.quote(key) + ", so the query cannot filter by it");
        } else if (!key.equals("@included") && isEmpty(member.value())) {
            throw Problem.invalid("the query gives no value for " + Problem.quote(key) + "; api:any matches any");
        }
    }

    private static boolean isEmpty(Json value) {
        return value instanceof Json.Array array && array.items().stream().allMatch(TerseReader::isEmpty);
    }

    private void addTriples(Node subject, Node predicate, Json values, Function<Json, Node> object) {
        mentioned.add(Triple.create(subject, predicate, Node.ANY));
        forEach(values, value -> graph.accept(Triple.create(subject, predicate, object.apply(value))));
    }

    private Node named(String name, UnaryOperator<String> expansion) {
        return name.startsWith("_:")
                ? labels.computeIfAbsent(name, unused -> NodeFactory.createBlankNode())
                : LdpTerms.iri(expansion.apply(name));
    }

    private Node object(Json value, TerseContext context) {
        if (value instanceof Json.Array array) {
            return TripleSets.emitList(
                    array.items().stream().map(item -> object(item, context)).toList(),
                    NodeFactory::createBlankNode,
                    graph);
        }
        if (!(value instanceof Json.Obj object)) {
            return JsonPrimitives.toLiteral(value);
        }
        if (has(object, "@list")) {
            if (!(object.get("@list") instanceof Json.Array items)) {
                throw Problem.invalid("'@list' must be an array");
            }
            return object(items, context);
        }
        return has(object, "@value") ? literal(object, context) : node(object, context);
    }

    private static boolean has(Json.Obj object, String name) {
        return object.members().stream().anyMatch(member -> member.name().equals(name));
    }

    private static Node literal(Json.Obj object, TerseContext context) {
        Json value = requireNonNullElse(object.get("@value"), Json.Word.NULL);
        String type = object.text("@type");
        String language = object.text("@language");
        String direction = object.text("@direction");
        if (language != null || direction != null) {
            if (type != null || !(value instanceof Json.Text text)) {
                throw Problem.invalid("'@language' and '@direction' are for strings without a '@type'");
            } else if (language != null && !RdfLiterals.isLanguageTag(language)) {
                throw Problem.invalid(Problem.quote(language) + " is no language tag");
            } else if (direction != null && !direction.matches("ltr|rtl")) {
                throw Problem.invalid("'@direction' must be ltr or rtl, not " + Problem.quote(direction));
            }
            return RdfLiterals.toLiteral(new Value.Tagged(text.value(), requireNonNullElse(language, ""), direction));
        }
        if (value instanceof Json.Obj || value instanceof Json.Array || "@json".equals(type)) {
            if (type != null && !type.equals("@json") && !context.type(type).equals(RdfLiterals.JSON)) {
                throw Problem.invalid("a '@value' that is an object or an array must have the '@type' @json");
            }
            return RdfLiterals.toLiteral(new Value.Opaque(value));
        }
        Node plain = JsonPrimitives.toLiteral(value);
        return type == null
                ? plain
                : RdfLiterals.typed(
                        value instanceof Json.Number number ? number.digits() : plain.getLiteralLexicalForm(),
                        context.type(type));
    }
}
