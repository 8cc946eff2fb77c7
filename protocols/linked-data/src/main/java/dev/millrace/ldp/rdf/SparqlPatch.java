package dev.millrace.ldp.rdf;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.StringReader;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import org.apache.jena.graph.Graph;
import org.apache.jena.graph.GraphMemFactory;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.irix.IRIx;
import org.apache.jena.shared.JenaException;
import org.apache.jena.sparql.core.Quad;
import org.apache.jena.sparql.graph.GraphWrapper;
import org.apache.jena.sparql.lang.sparql_11.JavaCharStream;
import org.apache.jena.sparql.lang.sparql_11.ParseException;
import org.apache.jena.sparql.lang.sparql_11.SPARQLParser11;
import org.apache.jena.sparql.lang.sparql_11.SPARQLParser11TokenManager;
import org.apache.jena.sparql.modify.UpdateRequestSink;
import org.apache.jena.sparql.modify.request.UpdateDataDelete;
import org.apache.jena.sparql.modify.request.UpdateDataInsert;
import org.apache.jena.sparql.modify.request.UpdateDeleteWhere;
import org.apache.jena.sparql.modify.request.UpdateModify;
import org.apache.jena.update.Update;
import org.apache.jena.update.UpdateRequest;

/** A SPARQL 1.1 Update of the default graph, which is the resource's. */
public final class SparqlPatch implements GraphPatch {
    public static final String MEDIA_TYPE = "application/sparql-update";

    /** A character, its line and its column. */
    private static final long BUFFER_BYTES_PER_CHAR = 10;

    private static final int BUFFER_MARGIN = 16;

    private final UpdateRequest request;
    private final Limits limits;
    private final List<Triple> removals = new ArrayList<>();

    public SparqlPatch(String text, String base, Limits limits) {
        this.limits = limits;
        MemoryLease.hold(RdfFootprint.ofSparql(text));
        request = parse(text, base, limits);
        request.getOperations().forEach(this::validate);
    }

    /**
     * Does what {@code UpdateFactory} does, but with a buffer for the whole text. Jena's own grows by 2 KiB at a time, so a
     * long literal takes quadratic time.
     */
    private static UpdateRequest parse(String text, String base, Limits limits) {
        MemoryLease.use(BUFFER_BYTES_PER_CHAR * text.length());
        UpdateRequest request = new UpdateRequest();

        SPARQLParser11 parser = new SPARQLParser11(new SPARQLParser11TokenManager(
                new JavaCharStream(new StringReader(text), 1, 1, text.length() + BUFFER_MARGIN)));
        parser.setUpdate(request, new UpdateRequestSink(request));
        try {
            request.setBase(IRIx.create(base));
            parser.UpdateUnit();
            return request;
        } catch (StackOverflowError deep) {
            throw limits.nestedTooDeep();
        } catch (ParseException | RuntimeException | Error malformed) {
            // The lexer reports bad input, such as a malformed escape, as an Error.
            if (malformed instanceof VirtualMachineError fatal) {
                throw fatal;
            }
            throw RdfBodyReader.malformed("SPARQL Update", String.valueOf(malformed.getMessage()), -1, -1);
        }
    }

    private void validate(Update update) {
        if (update instanceof UpdateDataInsert insert) {
            patterns(insert.getQuads());
        } else if (update instanceof UpdateDataDelete delete) {
            removals.addAll(patterns(delete.getQuads()));
        } else if (update instanceof UpdateDeleteWhere delete) {
            removals.addAll(patterns(delete.getQuads()));
        } else if (update instanceof UpdateModify modify) {
            if (modify.getWithIRI() != null
                    || !modify.getUsing().isEmpty()
                    || !modify.getUsingNamed().isEmpty()) {
                throw otherGraph();
            }
            patterns(modify.getInsertQuads());
            removals.addAll(patterns(modify.getDeleteQuads()));
        } else {
            throw Problem.invalid(
                    "a patch may INSERT and DELETE, but not LOAD, CLEAR, CREATE, DROP, COPY, MOVE or ADD");
        }
    }

    private static List<Triple> patterns(List<Quad> quads) {
        if (!quads.stream().allMatch(Quad::isDefaultGraph)) {
            throw otherGraph();
        }
        UnaryOperator<Node> open = node -> node.isVariable() ? Node.ANY : node;
        return quads.stream()
                .map(quad -> Triple.create(
                        open.apply(quad.getSubject()), open.apply(quad.getPredicate()), open.apply(quad.getObject())))
                .toList();
    }

    private static Problem otherGraph() {
        return Problem.invalid("a patch works on the resource's own graph, so it takes no GRAPH, WITH or USING");
    }

    @Override
    public List<Triple> removals() {
        return removals;
    }

    @Override
    public Set<Triple> apply(Set<Triple> before) {
        Graph graph = GraphMemFactory.createDefaultGraphSameTerm();
        before.forEach(graph::add);
        TripleCollector added = new TripleCollector(limits);
        Graph bounded = new GraphWrapper(graph) {
            @Override
            public void add(Triple triple) {
                added.accept(triple);
                super.add(triple);
            }
        };
        try {
            new SparqlUpdateSandbox(limits).execute(request, bounded);
        } catch (StackOverflowError deep) {
            throw limits.nestedTooDeep();
        } catch (JenaException failure) {
            throw RdfBodyReader.malformed("SPARQL Update", String.valueOf(failure.getMessage()), -1, -1);
        }
        Set<Triple> after = TripleSets.select(before, graph::contains);
        after.addAll(TripleSets.select(added.triples(), graph::contains));
        return after;
    }
}
