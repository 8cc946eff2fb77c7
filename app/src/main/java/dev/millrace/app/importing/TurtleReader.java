package dev.millrace.app.importing;

import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.InputStream;
import java.util.UUID;
import java.util.function.Consumer;
import org.apache.jena.atlas.AtlasException;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParser;
import org.apache.jena.riot.lang.LabelToNode;
import org.apache.jena.riot.system.ErrorHandler;
import org.apache.jena.riot.system.StreamRDFBase;
import org.apache.jena.shared.JenaException;

/** Reads Turtle and N-Triples with Jena. */
final class TurtleReader implements ErrorHandler {
    private static final int MOST_WARNINGS = 5;

    private final Consumer<String> notes;
    private int warnings;

    private TurtleReader(Consumer<String> notes) {
        this.notes = notes;
    }

    static void read(
            InputFile file, boolean lines, String base, TripleGroups groups, Runnable progress, Consumer<String> notes)
            throws IOException {
        try (InputStream in = file.utf8()) {
            RDFParser.source(in)
                    .forceLang(lines ? Lang.NTRIPLES : Lang.TURTLE)
                    .base(base)
                    .strict(true)
                    .labelToNode(LabelToNode.createScopeByDocumentHash(new UUID(0, 0)))
                    .errorHandler(new TurtleReader(notes))
                    .parse(new StreamRDFBase() {
                        @Override
                        public void triple(Triple triple) {
                            add(triple, groups);
                            progress.run();
                        }
                    });
        } catch (JenaException | AtlasException e) {
            throw Problem.invalid(String.valueOf(e.getMessage()));
        } catch (StackOverflowError e) {
            throw Problem.invalid("the nesting is too deep to read");
        }
    }

    private static void add(Triple triple, TripleGroups groups) {
        String subject = name(triple.getSubject());
        String predicate = name(triple.getPredicate());
        Node object = triple.getObject();
        if (!object.isLiteral()) {
            groups.link(subject, predicate, name(object));
            return;
        }
        groups.literal(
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
        if (++warnings <= MOST_WARNINGS) {
            notes.accept("Line " + line + " is imported as it is, despite this: " + message
                    + (warnings == MOST_WARNINGS ? " (No more of these are shown.)" : ""));
        }
    }

    @Override
    public void error(String message, long line, long column) {
        throw Problem.invalid("line " + line + ", column " + column + ": " + message);
    }

    @Override
    public void fatal(String message, long line, long column) {
        error(message, line, column);
    }
}
