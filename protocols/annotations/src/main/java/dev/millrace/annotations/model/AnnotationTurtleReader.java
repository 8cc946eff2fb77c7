package dev.millrace.annotations.model;

import static java.util.Objects.requireNonNull;

import dev.millrace.formats.rdf.GraphIsomorphism;
import dev.millrace.formats.rdf.JenaInitializer;
import dev.millrace.formats.rdf.LiteralSpelling;
import dev.millrace.formats.rdf.RdfHandler;
import dev.millrace.formats.rdf.RdfParser;
import dev.millrace.formats.rdf.RdfSyntax;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.apache.jena.datatypes.xsd.XSDDatatype;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.SysRIOT;
import org.jspecify.annotations.Nullable;

/** Reads Turtle, and frames the graph as a JSON-LD document. Jena is initialised when this class is first used. */
public final class AnnotationTurtleReader {
    static {
        JenaInitializer.ensureInitialized();
    }

    /** A triple is in Jena's nodes, in two maps, and in each tree that the document goes through. */
    private static final int VALUES_PER_TRIPLE = 6;

    private static final Node FIRST = NodeFactory.createURI(Vocabulary.RDF + "first");
    private static final Node REST = NodeFactory.createURI(Vocabulary.RDF + "rest");
    private static final Node NIL = NodeFactory.createURI(Vocabulary.RDF + "nil");
    private static final Node TYPE = NodeFactory.createURI(Vocabulary.TYPE);
    private static final Node TARGET = NodeFactory.createURI(AnnotationModel.OA_NS + "hasTarget");

    /** The triples that are not in the document yet, by subject and predicate, in the order of the input. */
    private final Map<Node, Map<Node, Set<Node>>> unwritten = new LinkedHashMap<>();

    private final Map<Node, Integer> mentions = new HashMap<>();
    private final Map<Node, String> labels = new HashMap<>();
    private final Limits limits;

    private AnnotationTurtleReader(Limits limits) {
        this.limits = limits;
    }

    /** Returns the document in the keys of {@code model}. {@code base} is the URL that it will have. */
    public static Json.Obj read(String turtle, String base, AnnotationModel model, Limits limits) {
        Json.Obj framed = ContextConverter.convert(
                expanded(turtle, base, limits), new ActiveContext(), model.activeContext(), model);
        return JsonLdNodes.join(Json.object(AnnotationDocument.CONTEXT, model.context()), framed);
    }

    /** The graph as one tree, whose keys are IRIs and keywords. */
    static Json.Obj expanded(String turtle, String base, Limits limits) {
        AnnotationTurtleReader reader = new AnnotationTurtleReader(limits);
        reader.parse(turtle, base, reader::add);
        return reader.frame(NodeFactory.createURI(base));
    }

    /** Whether two documents have the same graph, in any spelling of its values. */
    public static boolean sameGraph(String first, String second, String base, Limits limits) {
        AnnotationTurtleReader reader = new AnnotationTurtleReader(limits);
        return GraphIsomorphism.same(reader.graph(first, base), reader.graph(second, base));
    }

    private Set<Triple> graph(String turtle, String base) {
        Set<Triple> graph = new HashSet<>();
        parse(turtle, base, triple -> {
            if (graph.add(Triple.create(triple.getSubject(), triple.getPredicate(), comparable(triple.getObject())))) {
                charge(triple);
            }
        });
        return graph;
    }

    private void parse(String turtle, String base, Consumer<Triple> triples) {
        RdfParser.of(turtle, RdfSyntax.TURTLE).base(base).parse(new RdfHandler() {
            @Override
            public void triple(Triple triple) {
                triples.accept(Triple.create(triple.getSubject(), triple.getPredicate(), withZ(triple.getObject())));
            }

            @Override
            public void declaration(String iri) {
                if (iri.length() > limits.uriBytes()) {
                    throw limits.uriTooLong(iri);
                }
                MemoryLease.hold(Footprint.ofText(iri));
            }

            @Override
            public Problem syntaxError(String message, long line, long column) {
                return Problem.invalid(
                        "the body is not Turtle: " + Problem.quote(SysRIOT.fmtMessage(message, line, column)));
            }

            @Override
            public Problem nestedTooDeep() {
                return limits.nestedTooDeep();
            }
        });
    }

    /** The two models give the same time different datatypes. */
    private static Node comparable(Node term) {
        boolean stamp = term.isLiteral() && term.getLiteralDatatypeURI().equals(Vocabulary.XSD + "dateTimeStamp");
        return LiteralSpelling.canonical(
                stamp ? NodeFactory.createLiteralDT(term.getLiteralLexicalForm(), XSDDatatype.XSDdateTime) : term);
    }

    /** The model writes UTC as {@code Z}, which rdflib respells. */
    private static Node withZ(Node term) {
        boolean utc = term.isLiteral()
                && term.getLiteralDatatypeURI().startsWith(Vocabulary.XSD + "dateTime")
                && term.getLiteralLexicalForm().endsWith("+00:00");
        return utc
                ? NodeFactory.createLiteralDT(
                        term.getLiteralLexicalForm().replace("+00:00", "Z"), term.getLiteralDatatype())
                : term;
    }

    private void add(Triple triple) {
        if (triple.getObject().isTripleTerm()) {
            throw Problem.invalid("an annotation cannot hold a triple term");
        }
        if (unwritten
                .computeIfAbsent(triple.getSubject(), unused -> new LinkedHashMap<>())
                .computeIfAbsent(triple.getPredicate(), unused -> new LinkedHashSet<>())
                .add(triple.getObject())) {
            mentions.merge(triple.getObject(), 1, Integer::sum);
            charge(triple);
        }
    }

    private static void charge(Triple triple) {
        MemoryLease.hold(Footprint.ofJson(
                (long) triple.getSubject().toString().length() / 2
                        + triple.getPredicate().toString().length()
                        + triple.getObject().toString().length(),
                VALUES_PER_TRIPLE));
    }

    /** The root is the base, or else the outermost subject with a target. Unreachable nodes go under {@code @included}. */
    private Json.Obj frame(Node base) {
        Node root = unwritten.keySet().stream()
                .min(Comparator.<Node, Boolean>comparing(subject -> !subject.equals(base))
                        .thenComparing(subject ->
                                !requireNonNull(unwritten.get(subject)).containsKey(TARGET))
                        .thenComparing(mentions::containsKey))
                .orElse(base);
        if (root.isBlank() && mentions.containsKey(root)) {
            throw Problem.invalid("other statements refer to the annotation, so name it <> and not by a blank node");
        }
        Json.Obj document = node(root, 0);
        List<Json> others = new ArrayList<>();
        while (!unwritten.isEmpty()) {
            Node other = unwritten.keySet().iterator().next();
            mentions.merge(other, 1, Integer::sum);
            others.add(node(other, 0));
        }
        return others.isEmpty() ? document : JsonLdNodes.with(document, "@included", others);
    }

    private Json.Obj node(Node subject, int depth) {
        if (2 * depth > limits.nesting()) {
            throw limits.nestedTooDeep();
        }
        Map<String, Object> members = new LinkedHashMap<>();
        if (subject.isURI() || mentions.getOrDefault(subject, 0) > 1) {
            members.put(
                    "@id",
                    subject.isURI()
                            ? subject.getURI()
                            : labels.computeIfAbsent(subject, unused -> "_:b" + labels.size()));
        }
        Map<Node, Set<Node>> properties = unwritten.remove(subject);
        if (properties != null) {
            properties.forEach((predicate, objects) -> {
                boolean types = predicate.equals(TYPE) && objects.stream().allMatch(Node::isURI);
                List<Json> values = objects.stream()
                        .map(object -> types ? Json.of(object.getURI()) : value(object, depth + 1))
                        .toList();
                members.put(types ? "@type" : predicate.getURI(), values.size() == 1 ? values.get(0) : values);
            });
        }
        return (Json.Obj) Json.of(members);
    }

    private Json value(Node object, int depth) {
        if (object.isLiteral()) {
            String text = object.getLiteralLexicalForm();
            if (!object.getLiteralLanguage().isEmpty()) {
                return Json.object("@value", text, "@language", object.getLiteralLanguage());
            }
            String datatype = object.getLiteralDatatypeURI();
            return datatype.equals(Vocabulary.STRING) ? Json.of(text) : Json.object("@type", datatype, "@value", text);
        }
        List<Node> items = takeList(object);
        if (items == null) {
            return node(object, depth);
        } else if (2 * depth > limits.nesting()) {
            throw limits.nestedTooDeep();
        }
        return Json.object(
                "@list", items.stream().map(item -> value(item, depth + 1)).toList());
    }

    /**
     * Removes the list that starts at {@code head} and returns its items; null if it is malformed. Each cell must be
     * referred to exactly once, which rules out cycles.
     */
    private @Nullable List<Node> takeList(Node head) {
        List<Node> cells = new ArrayList<>();
        List<Node> items = new ArrayList<>();
        for (Node cell = head; !cell.equals(NIL); ) {
            Map<Node, Set<Node>> properties = unwritten.getOrDefault(cell, Map.of());
            Set<Node> first = properties.getOrDefault(FIRST, Set.of());
            Set<Node> rest = properties.getOrDefault(REST, Set.of());
            if (!cell.isBlank()
                    || mentions.getOrDefault(cell, 0) != 1
                    || properties.size() != 2
                    || first.size() != 1
                    || rest.size() != 1) {
                return null;
            }
            cells.add(cell);
            items.addAll(first);
            cell = rest.iterator().next();
        }
        cells.forEach(unwritten::remove);
        return items;
    }
}
