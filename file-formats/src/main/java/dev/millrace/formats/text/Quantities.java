package dev.millrace.formats.text;

import java.util.Locale;

/** Formats counts for messages, the same in every locale. */
public final class Quantities {
    private Quantities() {}

    /** Such as "2,500". */
    public static String number(long number) {
        return String.format(Locale.ROOT, "%,d", number);
    }

    /** Such as "1 entity" or "2,500 entities". */
    public static String count(long number, String singular, String plural) {
        return number(number) + " " + (number == 1 ? singular : plural);
    }
}
