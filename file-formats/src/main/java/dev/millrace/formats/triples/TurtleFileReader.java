package dev.millrace.formats.triples;

import dev.millrace.formats.input.InputFile;
import dev.millrace.formats.rdf.RdfHandler;
import dev.millrace.formats.rdf.RdfParser;
import dev.millrace.formats.rdf.RdfSyntax;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.util.function.Consumer;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/** Reads Turtle and N-Triples with Jena. */
public final class TurtleFileReader implements RdfHandler {
    private static final int MAX_WARNINGS = 5;

    private final TripleGrouper grouper;
    private final Runnable progress;
    private final Consumer<String> notes;
    private int warnings;

    private TurtleFileReader(TripleGrouper grouper, Runnable progress, Consumer<String> notes) {
        this.grouper = grouper;
        this.progress = progress;
        this.notes = notes;
    }

    public static void read(
            InputFile file,
            boolean nTriples,
            String base,
            TripleGrouper grouper,
            Runnable progress,
            Consumer<String> notes)
            throws IOException {
        try (InputStream in = file.utf8()) {
            RdfParser.of(in, nTriples ? RdfSyntax.N_TRIPLES : RdfSyntax.TURTLE)
                    .base(base)
                    .strict()
                    .stableBlankNodeLabels()
                    .parse(new TurtleFileReader(grouper, progress, notes));
        }
    }

    @Override
    public void triple(Triple triple) {
        add(triple);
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
