package dev.millrace.formats.rdf;

import dev.millrace.schemas.entity.Vocabulary;
import java.math.BigDecimal;
import java.util.regex.Pattern;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;

/** One spelling for each value of a datatype. RDF libraries respell what they parse: rdflib writes {@code .500Z} as {@code .500000+00:00}. */
public final class LiteralSpelling {
    private static final int MAX_LEXICAL_CHARS = 100;
    private static final Pattern DECIMAL_TYPE =
            Pattern.compile("decimal|(\\w+I|i)nteger|(unsigned)?(?i:long|int|short|byte)");
    private static final Pattern DECIMAL = Pattern.compile("[+-]?(\\d+\\.?\\d*|\\.\\d+)");
    private static final Pattern DOUBLE = Pattern.compile(DECIMAL.pattern() + "([eE][+-]?\\d+)?");
    private static final Pattern TRAILING_ZEROS = Pattern.compile("(?:\\.0+|(\\.\\d*[1-9])0+)(?!\\d)");
    private static final Pattern UTC = Pattern.compile("[+-]00:00$");

    private LiteralSpelling() {}

    /** The datatype stays, and so does a time's offset. Any other term is returned as it is. */
    public static Node canonical(Node term) {
        if (!term.isLiteral()) {
            return term;
        }
        String lexical = canonical(term.getLiteralLexicalForm(), term.getLiteralDatatypeURI());
        return lexical.equals(term.getLiteralLexicalForm())
                ? term
                : NodeFactory.createLiteralDT(lexical, term.getLiteralDatatype());
    }

    public static String canonical(String lexical, String datatype) {
        if (lexical.length() > MAX_LEXICAL_CHARS || !datatype.startsWith(Vocabulary.XSD)) {
            return lexical;
        }
        String type = datatype.substring(Vocabulary.XSD.length());
        return switch (type) {
            case "dateTime", "dateTimeStamp", "time" ->
                UTC.matcher(TRAILING_ZEROS.matcher(lexical).replaceFirst("$1")).replaceFirst("Z");
            case "boolean" -> lexical.equals("1") ? "true" : lexical.equals("0") ? "false" : lexical;
            case "double", "float" ->
                DOUBLE.matcher(lexical).matches() ? Double.toString(Double.parseDouble(lexical)) : lexical;
            default ->
                DECIMAL_TYPE.matcher(type).matches() && DECIMAL.matcher(lexical).matches()
                        ? new BigDecimal(lexical).stripTrailingZeros().toPlainString()
                        : lexical;
        };
    }
}
