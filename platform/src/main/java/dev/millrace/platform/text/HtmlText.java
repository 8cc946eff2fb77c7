package dev.millrace.platform.text;

import java.io.IOException;
import java.io.Reader;
import java.io.StringReader;
import java.io.StringWriter;
import java.io.UncheckedIOException;
import java.util.regex.Pattern;
import org.apache.lucene.analysis.charfilter.HTMLStripCharFilter;

/** The text that a reader of HTML sees. */
public final class HtmlText {
    private static final Pattern MARKUP = Pattern.compile("(?i)</[a-z][a-z0-9]{0,9}>|<br ?/?>");

    private HtmlText() {}

    /** Whether a text of unknown format has an end tag or a line break. */
    public static boolean looksLikeHtml(String text) {
        return MARKUP.matcher(text).find();
    }

    /** Decodes character references, and drops tags, comments, scripts and styles. An inline tag does not split a word. */
    public static String of(String html) {
        StringWriter text = new StringWriter();
        try (Reader stripped = new HTMLStripCharFilter(new StringReader(html))) {
            stripped.transferTo(text);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return text.toString();
    }
}
