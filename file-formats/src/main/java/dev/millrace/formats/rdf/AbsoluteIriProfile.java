package dev.millrace.formats.rdf;

import java.util.List;
import java.util.regex.Pattern;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParserRegistry;
import org.apache.jena.riot.ReaderRIOTFactory;
import org.apache.jena.riot.system.ParserProfile;
import org.apache.jena.riot.system.ParserProfileWrapper;
import org.apache.jena.riot.tokens.Token;
import org.apache.jena.riot.tokens.TokenType;

/** Leaves an absolute IRI as it is. Jena would resolve it too, and dropping its dot segments makes it another IRI. */
final class AbsoluteIriProfile extends ParserProfileWrapper {
    private static final Pattern ABSOLUTE_WITH_DOTS =
            Pattern.compile("[A-Za-z][A-Za-z0-9+.-]*+:.*?/\\.\\.?(?:[/?#]|$)");

    private AbsoluteIriProfile(ParserProfile profile) {
        super(profile);
    }

    static void install() {
        for (Lang syntax : List.of(Lang.TURTLE, Lang.N3, Lang.NTRIPLES, Lang.JSONLD11)) {
            ReaderRIOTFactory standard = RDFParserRegistry.getFactory(syntax);
            RDFParserRegistry.registerLangTriples(
                    syntax, (lang, profile) -> standard.create(lang, new AbsoluteIriProfile(profile)));
        }
    }

    private static boolean isKept(String iri) {
        return iri.contains("/.") && ABSOLUTE_WITH_DOTS.matcher(iri).lookingAt();
    }

    @Override
    public Node create(Node graph, Token token) {
        return token.hasType(TokenType.IRI) && isKept(token.getImage())
                ? NodeFactory.createURI(token.getImage())
                : super.create(graph, token);
    }

    @Override
    public String resolveIRI(String iri, long line, long column) {
        return isKept(iri) ? iri : super.resolveIRI(iri, line, column);
    }

    @Override
    public Node createURI(String iri, long line, long column) {
        return isKept(iri) ? NodeFactory.createURI(iri) : super.createURI(iri, line, column);
    }
}
