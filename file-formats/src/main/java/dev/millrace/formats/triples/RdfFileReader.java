package dev.millrace.formats.triples;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.input.MemoryMeter;
import dev.millrace.formats.input.RecordInput;
import dev.millrace.formats.rdf.RdfHandler;
import dev.millrace.formats.rdf.RdfParser;
import dev.millrace.formats.rdf.RdfSyntax;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** Reads every RDF syntax but JSON-LD with Jena. */
public final class RdfFileReader implements RdfHandler {
    private static final int MAX_WARNINGS = 5;

    private final TripleGrouper grouper;
    private final Runnable progress;
    private final Consumer<String> notes;
    private final MemoryMeter meter;
    private int warnings;
    private boolean graphsNoted;

    /** What XML entities may have added since the last triple. */
    private long expanded;

    private RdfFileReader(TripleGrouper grouper, Runnable progress, Consumer<String> notes, MemoryMeter meter) {
        this.meter = meter;
        this.grouper = grouper;
        this.progress = progress;
        this.notes = notes;
    }

    /** Reads and closes {@code utf8}, which is the file's text. */
    public static void read(
            InputFile file,
            InputStream utf8,
            RdfSyntax syntax,
            String base,
            TripleGrouper grouper,
            Runnable progress,
            Consumer<String> notes)
            throws IOException {
        try (RecordInput in =
                new RecordInput(utf8, file.limits(), file.scratch().meter())) {
            RdfFileReader handler = new RdfFileReader(
                    grouper,
                    () -> {
                        in.nextRecord();
                        progress.run();
                    },
                    notes,
                    file.scratch().meter());
            RdfParser.of(in, syntax).base(base).strict().stableBlankNodeLabels().parse(handler);
        }
    }

    /** Whether the text is valid in a syntax. */
    public static boolean parses(InputFile file, RdfSyntax syntax, String base) throws IOException {
        try {
            read(
                    file,
                    file.utf8(),
                    syntax,
                    base,
                    new TripleGrouper(file.scratch(), base, file.limits()),
                    () -> {},
                    note -> {});
            return true;
        } catch (Problem invalid) {
            return false;
        }
    }

    @Override
    public void namedGraphTriple(Node graph, Triple triple) {
        if (!graphsNoted) {
            graphsNoted = true;
            notes.accept("The names of graphs, such as " + Problem.quote(graph.toString())
                    + ", were left out, and their triples merged.");
        }
        triple(triple);
    }

    @Override
    public void declaration(String iri) {
        meter.record(iri.length(), 1);
    }

    @Override
    public void expansion(long chars) {
        expanded += chars;
        meter.record(expanded, 1);
    }

    @Override
    public void triple(Triple triple) {
        add(triple);
        expanded = 0;
        progress.run();
    }

    private void add(Triple triple) {
        String subject = name(triple.getSubject());
        String predicate = name(triple.getPredicate());
        Node object = triple.getObject();
        if (!object.isLiteral()) {
            grouper.link(subject, predicate, name(object));
            return;
        }
        grouper.literal(
                subject,
                predicate,
                object.getLiteralLexicalForm(),
                object.getLiteralDatatypeURI(),
                object.getLiteralLanguage().isEmpty() ? null : object.getLiteralLanguage(),
                object.getLiteralBaseDirection() == null
                        ? null
                        : object.getLiteralBaseDirection().direction());
    }

    private static String name(Node node) {
        if (!node.isBlank() && !node.isURI()) {
            throw Problem.invalid("an entity cannot hold the triple term " + Problem.quote(node.toString()));
        }
        if (node.isURI() && node.getURI().chars().anyMatch(c -> " <>{}".indexOf(c) >= 0)) {
            throw Problem.invalid("the IRI " + Problem.quote(node.getURI())
                    + " holds a space, a brace or an angle bracket; percent-encode it");
        }
        return node.isBlank() ? "_:" + node.getBlankNodeLabel() : node.getURI();
    }

    @Override
    public void warning(String message, long line, long column) {
        if (++warnings <= MAX_WARNINGS) {
            notes.accept("Line " + line + " is imported as it is, despite this: " + message
                    + (warnings == MAX_WARNINGS ? " (No more of these are shown.)" : ""));
        }
    }

    @Override
    public Problem syntaxError(String message, long line, long column) {
        return Problem.invalid(line > 0 ? "line " + line + ", column " + column + ": " + message : message);
    }

    @Override
    public Problem nestedTooDeep() {
        return Problem.invalid("the nesting is too deep to read");
    }
}
