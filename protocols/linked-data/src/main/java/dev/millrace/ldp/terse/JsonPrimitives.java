package dev.millrace.ldp.terse;

import dev.millrace.formats.rdf.JsonLdNumbers;
import dev.millrace.ldp.rdf.RdfLiterals;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import java.math.BigDecimal;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.NodeFactory;
import org.jspecify.annotations.Nullable;

/** Converts JSON strings, numbers, booleans and null to literals by the rules of JSON-LD, but without rounding. */
final class JsonPrimitives {

    private static final BigDecimal MAX_SAFE_INTEGER = BigDecimal.valueOf(1L << 53);

    private JsonPrimitives() {}

    static Node toLiteral(Json primitive) {
        if (primitive instanceof Json.Text text) {
            return NodeFactory.createLiteralString(text.value());
        } else if (primitive instanceof Json.Number number) {
            return RdfLiterals.toLiteral(
                    new Value.Number(JsonLdNumbers.lexicalForm(RdfLiterals.parseNumber(number.digits()))));
        }
        return RdfLiterals.toLiteral(Value.Word.valueOf(((Json.Word) primitive).name()));
    }

    /**
     * The JSON number for a lexical form. Null if it would be read back as a different literal, or JavaScript would
     * round it.
     */
    static @Nullable Json toJsonNumber(String lexical) {
        if (lexical.length() > 30 || lexical.matches(".*[eE][+-]?\\d{4,}")) {
            return null;
        }
        BigDecimal value = new BigDecimal(lexical);
        if (!JsonLdNumbers.lexicalForm(value).equals(lexical)) {
            return null;
        } else if (!lexical.contains("E")) {
            return value.abs().compareTo(MAX_SAFE_INTEGER) <= 0 ? new Json.Number(lexical) : null;
        }
        double nearest = value.doubleValue();
        return Double.isFinite(nearest) && BigDecimal.valueOf(nearest).compareTo(value) == 0
                ? new Json.Number(value.stripTrailingZeros().toString())
                : null;
    }
}
