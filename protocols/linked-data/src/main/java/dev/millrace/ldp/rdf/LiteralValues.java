package dev.millrace.ldp.rdf;

import dev.millrace.schemas.entity.Vocabulary;
import java.math.BigDecimal;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.util.regex.Pattern;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** Compares literals by value. RDF libraries respell what they parse: rdflib writes the time {@code Z} as {@code +00:00}. */
public final class LiteralValues {
    private static final int MAX_LEXICAL_CHARS = 100;
    private static final Pattern NUMERIC_TYPE =
            Pattern.compile("decimal|double|float|(\\w+I|i)nteger|(unsigned)?(?i:long|int|short|byte)");

    private LiteralValues() {}

    /** A term that is the same for all spellings of one instant, number or truth value. Any other term is returned as it is. */
    public static Node canonical(Node term) {
        String type = xsdType(term);
        Instant instant = instant(term);
        if (instant != null) {
            return RdfLiterals.typed(instant.toString(), Vocabulary.XSD + "dateTime");
        } else if (type.equals("boolean")) {
            return RdfLiterals.typed(
                    term.getLiteralLexicalForm().replace("1", "true").replace("0", "false"), Vocabulary.XSD + type);
        } else if (NUMERIC_TYPE.matcher(type).matches()) {
            try {
                return RdfLiterals.typed(
                        new BigDecimal(term.getLiteralLexicalForm())
                                .stripTrailingZeros()
                                .toString(),
                        Vocabulary.XSD + "double");
            } catch (NumberFormatException | ArithmeticException notFinite) {
                return term;
            }
        }
        return term;
    }

    public static Triple canonical(Triple triple) {
        return triple.getObject().isLiteral()
                ? Triple.create(triple.getSubject(), triple.getPredicate(), canonical(triple.getObject()))
                : triple;
    }

    /** Null unless the term is a time with an offset. */
    public static @Nullable Instant instant(Node term) {
        try {
            return xsdType(term).startsWith("dateTime")
                    ? OffsetDateTime.parse(term.getLiteralLexicalForm()).toInstant()
                    : null;
        } catch (DateTimeException illTyped) {
            return null;
        }
    }

    private static String xsdType(Node term) {
        return term.isLiteral()
                        && term.getLiteralLexicalForm().length() <= MAX_LEXICAL_CHARS
                        && term.getLiteralDatatypeURI().startsWith(Vocabulary.XSD)
                ? term.getLiteralDatatypeURI().substring(Vocabulary.XSD.length())
                : "";
    }
}
