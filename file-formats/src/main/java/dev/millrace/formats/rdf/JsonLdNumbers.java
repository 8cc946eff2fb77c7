package dev.millrace.formats.rdf;

import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Problem;
import java.math.BigDecimal;
import org.apache.jena.shared.JenaException;
import org.jspecify.annotations.Nullable;

/** The RDF literal that a JSON number is in JSON-LD, but without rounding. */
public final class JsonLdNumbers {
    private static final BigDecimal MIN_DOUBLE = new BigDecimal("1e21");

    private static final int TITANIUM_DIGITS = 16;
    private static final int MAX_ADDED_ZEROS = 64;

    private JsonLdNumbers() {}

    /** The lexical form of a number with this datatype, or with an empty one. Null where Titanium's own is exact and valid. */
    static @Nullable String exactForm(BigDecimal number, String datatype) {
        BigDecimal value = number.stripTrailingZeros();
        boolean floating = datatype.equals(Vocabulary.XSD + "double") || datatype.equals(Vocabulary.XSD + "float");
        if (!floating && value.scale() <= 0 && value.compareTo(MIN_DOUBLE) < 0 && value.scale() >= -MAX_ADDED_ZEROS) {
            return null;
        } else if (floating || !datatype.startsWith(Vocabulary.XSD)) {
            return value.precision() > TITANIUM_DIGITS ? doubleForm(value) : null;
        } else if (-number.scale() > MAX_ADDED_ZEROS || number.scale() - number.precision() > MAX_ADDED_ZEROS) {
            throw new JenaException("the exponent of " + Problem.quote(number.toString())
                    + " is too large for its type; send it as a string");
        }
        return value.toPlainString();
    }

    /** An integer's digits, or else a double, which has an {@code E}. */
    public static String lexicalForm(BigDecimal number) {
        BigDecimal value = number.stripTrailingZeros();
        return value.scale() <= 0 && value.abs().compareTo(MIN_DOUBLE) < 0 ? value.toPlainString() : doubleForm(value);
    }

    public static String doubleForm(BigDecimal number) {
        BigDecimal value = number.stripTrailingZeros();
        String digits = value.unscaledValue().abs().toString();
        return (value.signum() < 0 ? "-" : "") + digits.charAt(0) + "."
                + (digits.length() == 1 ? "0" : digits.substring(1)) + "E" + (value.precision() - value.scale() - 1);
    }
}
