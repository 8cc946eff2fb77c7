package dev.millrace.platform.text;

import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import org.jsoup.parser.Parser;

/**
 * The text that a reader of HTML sees. It is one pass that builds no tree, so time and memory are linear in any input; a
 * tree builder needs a node for each tag, and copies misnested ones. jsoup decodes the character references.
 */
public final class HtmlText {
    private static final Pattern MARKUP = Pattern.compile("(?i)</[a-z][a-z0-9]{0,9}>|<w?br ?/?>");
    private static final Set<String> HIDDEN = Set.of("script", "style", "template");
    private static final Set<String> RUBY = Set.of("ruby", "rb", "rt", "rp", "rtc");

    /** HTML's inline elements, and TEI's {@code hi}. Any other tag separates words. */
    private static final Set<String> INLINE =
            Set.of(("a abbr acronym b bdi bdo big cite code data del dfn em font hi i ins kbd label mark"
                            + " nobr s samp small span strike strong sub sup time tt u var wbr")
                    .split(" "));

    private final String source;
    private final boolean html;
    private final StringBuilder text = new StringBuilder();

    /** Ruby readings stand beside the text, so they follow it instead of interrupting it. */
    private final StringBuilder readings = new StringBuilder();

    private boolean inReading;
    private boolean inRubyParenthesis;

    private HtmlText(String source, boolean html) {
        this.source = source;
        this.html = html;
    }

    /** Whether a text of unknown format has an end tag or a line break. */
    public static boolean looksLikeHtml(String text) {
        return MARKUP.matcher(text).find();
    }

    /** Decodes character references, and drops tags, comments, scripts and styles. An inline tag does not split a word. */
    public static String of(String html) {
        return new HtmlText(html, true).read();
    }

    /** Like {@link #of}, but no element is hidden: {@code style} is an ordinary name in TEI. */
    public static String ofXml(String xml) {
        return new HtmlText(xml, false).read();
    }

    private String read() {
        int from = 0;
        for (int at = source.indexOf('<'); at >= 0; at = source.indexOf('<', Math.max(from, at + 1))) {
            if (isLetter(at + 1) || (at + 1 < source.length() && "/!?".indexOf(source.charAt(at + 1)) >= 0)) {
                characters(from, at);
                from = markup(at);
            }
        }
        characters(from, source.length());
        return readings.isEmpty() ? text.toString() : text + "\n" + readings;
    }

    private void characters(int from, int to) {
        if (!inRubyParenthesis) {
            String piece = source.substring(from, to);
            (inReading ? readings : text)
                    .append(piece.indexOf('&') < 0 ? piece : Parser.unescapeEntities(piece, false));
        }
    }

    /** Reads the markup that starts here, and returns its end. */
    private int markup(int at) {
        if (source.startsWith("<!--", at)) {
            return after("-->", at + 2);
        } else if (source.startsWith("<![CDATA[", at)) {
            int end = source.indexOf("]]>", at);
            text.append(source, at + "<![CDATA[".length(), end < 0 ? source.length() : end);
            return after("]]>", at);
        }
        boolean closing = source.charAt(at + 1) == '/';
        int start = at + (closing ? 2 : 1);
        if (!isLetter(start)) {
            return after(">", at);
        }
        int nameEnd = start;
        while (!endsName(nameEnd)) {
            nameEnd++;
        }
        int end = endOfTag(nameEnd);
        if (end < 0) {
            characters(at, source.length());
            return source.length();
        }
        String name = source.substring(start, nameEnd).toLowerCase(Locale.ROOT);
        boolean opens = !closing && source.charAt(end - 2) != '/';
        if (html && opens && HIDDEN.contains(name)) {
            return afterEndTag(name, end);
        }
        tag(name, opens);
        return end;
    }

    private void tag(String name, boolean opens) {
        if (!INLINE.contains(name)) {
            inReading = opens && (name.equals("rt") || name.equals("rtc"));
            inRubyParenthesis = opens && name.equals("rp");
            if (!RUBY.contains(name)) {
                text.append('\n');
            } else if (opens && name.equals("ruby")) {
                readings.append('\n');
            }
        }
    }

    /** Negative if the tag never ends. A quoted attribute value may hold a {@code >}. */
    private int endOfTag(int from) {
        boolean afterEquals = false;
        int at = from;
        while (at < source.length()) {
            char c = source.charAt(at++);
            if (c == '>') {
                return at;
            } else if (afterEquals && (c == '"' || c == '\'')) {
                at = after(String.valueOf(c), at);
            }
            afterEquals = c == '=' || (afterEquals && c <= ' ');
        }
        return -1;
    }

    private int afterEndTag(String name, int from) {
        for (int at = source.indexOf("</", from); at >= 0; at = source.indexOf("</", at + 2)) {
            if (source.regionMatches(true, at + 2, name, 0, name.length()) && endsName(at + 2 + name.length())) {
                return after(">", at);
            }
        }
        return source.length();
    }

    private int after(String mark, int from) {
        int at = source.indexOf(mark, from);
        return at < 0 ? source.length() : at + mark.length();
    }

    private boolean endsName(int at) {
        return at >= source.length()
                || source.charAt(at) <= ' '
                || source.charAt(at) == '/'
                || source.charAt(at) == '>';
    }

    private boolean isLetter(int at) {
        return at < source.length()
                && Character.isLetter(source.charAt(at))
                && (!html || source.charAt(at) <= Byte.MAX_VALUE);
    }
}
