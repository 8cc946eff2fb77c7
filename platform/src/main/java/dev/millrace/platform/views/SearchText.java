package dev.millrace.platform.views;

/**
 * The words of a search, and whether the last may be incomplete. They go to a shard as one string, whose final NUL
 * stands for {@code prefix}. Release 1.0 takes that for a space, and so answers with the whole words.
 */
public record SearchText(String words, boolean prefix) {
    private static final String PREFIX_MARK = "\0";

    public static SearchText fromWire(String text) {
        return new SearchText(text.replace(PREFIX_MARK, " "), text.endsWith(PREFIX_MARK));
    }

    public String toWire() {
        return words.replace(PREFIX_MARK, " ") + (prefix ? PREFIX_MARK : "");
    }
}
