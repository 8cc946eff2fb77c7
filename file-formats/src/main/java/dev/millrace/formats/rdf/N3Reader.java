package dev.millrace.formats.rdf;

import dev.millrace.schemas.entity.Vocabulary;
import java.io.InputStream;
import java.io.Reader;
import org.apache.jena.atlas.web.ContentType;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFParserRegistry;
import org.apache.jena.riot.ReaderRIOT;
import org.apache.jena.riot.lang.LangTurtle;
import org.apache.jena.riot.system.ParserProfile;
import org.apache.jena.riot.system.StreamRDF;
import org.apache.jena.riot.tokens.Token;
import org.apache.jena.riot.tokens.TokenType;
import org.apache.jena.riot.tokens.Tokenizer;
import org.apache.jena.riot.tokens.TokenizerText;
import org.apache.jena.riot.tokens.TokenizerTextBuilder;
import org.apache.jena.riot.tokens.TokenizerWrapper;
import org.apache.jena.sparql.util.Context;

/** Jena reads N3 as plain Turtle. This adds {@code =}, which N3 writers such as rdflib use for {@code owl:sameAs}. */
record N3Reader(ParserProfile profile) implements ReaderRIOT {
    static void install() {
        RDFParserRegistry.registerLangTriples(Lang.N3, (lang, profile) -> new N3Reader(profile));
    }

    @Override
    public void read(InputStream in, String base, ContentType type, StreamRDF output, Context context) {
        parse(TokenizerText.create().source(in), output);
    }

    @Override
    public void read(Reader in, String base, ContentType type, StreamRDF output, Context context) {
        parse(TokenizerText.create().source(in), output);
    }

    private void parse(TokenizerTextBuilder source, StreamRDF output) {
        Tokenizer tokens = new TokenizerWrapper(
                source.errorHandler(profile.getErrorHandler()).build()) {
            @Override
            public Token next() {
                Token token = super.next();
                return token.hasType(TokenType.EQUALS)
                        ? token.setType(TokenType.IRI).setImage(Vocabulary.OWL_SAME_AS)
                        : token;
            }
        };
        new LangTurtle(tokens, profile, output).parse();
    }
}
