package dev.millrace.formats.rdf;

import java.math.BigDecimal;

/** The RDF literal that a JSON number is in JSON-LD, but without rounding. */
public final class JsonLdNumbers {
    private static final BigDecimal MIN_DOUBLE = new BigDecimal("1e21");

    private JsonLdNumbers() {}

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
