package dev.millrace.formats.table;

import java.io.IOException;
import java.io.Reader;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Quotes the cells that are one quotation mark. A CSV parser would take two such ditto marks for a quoted cell, and
 * swallow the rows between them. A line is changed only if that makes it as wide as the lines around it.
 */
final class DittoMarkReader extends Reader {
    private static final int MAX_LINE_CHARS = 1 << 16;

    private final Reader in;
    private final char delimiter;
    private final Pattern cell;
    private final char[] buffer = new char[8192];
    private int buffered;
    private int consumed;
    private String line = "";
    private int position;
    private @Nullable String next;
    private RecordScan scan = new RecordScan();
    private int width;

    /** Counts a record's cells as RFC 4180 does, over as many lines as it has. */
    private final class RecordScan {
        int cells = 1;
        boolean quoted;
        boolean mayQuote = true;

        RecordScan add(String text) {
            for (int i = 0; i < text.length(); i++) {
                char c = text.charAt(i);
                if (c == '"' && (quoted || mayQuote)) {
                    quoted = !quoted;
                    mayQuote = true;
                } else if (!quoted) {
                    cells += c == delimiter ? 1 : 0;
                    mayQuote = c == delimiter || (mayQuote && c == ' ');
                }
            }
            return this;
        }

        boolean isComplete() {
            return !quoted && cells == width;
        }
    }

    DittoMarkReader(Reader in, char delimiter) {
        this.in = in;
        this.delimiter = delimiter;
        this.cell = Pattern.compile("\\G(?:( *\" *)| *(?:\"[^\"]*+\")++ *|[^\"X]*+|[^\"X][^X]*+(?<!\"))(X|\\z)"
                .replace("X", "\\x{" + Integer.toHexString(delimiter) + "}"));
    }

    @Override
    public int read(char[] into, int offset, int length) throws IOException {
        int count = 0;
        while (count < length && (position < line.length() || advance())) {
            int part = Math.min(length - count, line.length() - position);
            line.getChars(position, position + part, into, offset + count);
            position += part;
            count += part;
        }
        return count == 0 && length > 0 ? -1 : count;
    }

    private boolean advance() throws IOException {
        boolean atRecordStart = !scan.quoted && (line.isEmpty() || line.endsWith("\n") || line.endsWith("\r"));
        if (atRecordStart) {
            width = scan.cells > 1 ? scan.cells : width;
            scan = new RecordScan();
        }
        line = next != null ? next : readLine();
        next = readLine();
        position = 0;
        if (atRecordStart && line.indexOf('"') >= 0) {
            RecordScan alone = new RecordScan().add(line);
            String mended = alone.isComplete() ? null : mend(line);
            if (mended != null
                    && (!alone.quoted
                            || next.isEmpty()
                            || mend(next) != null
                            || new RecordScan().add(next).isComplete())) {
                line = mended;
            }
        }
        scan.add(line);
        return !line.isEmpty();
    }

    /** The line with its ditto marks quoted, or null if it would not have the table's width. */
    private @Nullable String mend(String text) {
        String body = text.replaceFirst("\r?\n$|\r$", "");
        StringBuilder mended = new StringBuilder();
        Matcher match = cell.matcher(body);
        for (int cells = 1; match.find(); cells++) {
            mended.append(match.group(1) != null ? "\"\"\"\"" + match.group(2) : match.group());
            if (match.group(2).isEmpty()) {
                return cells == width && width > 1 ? mended + text.substring(body.length()) : null;
            }
        }
        return null;
    }

    /** A line with its end, or a part of a very long one. Empty at the end of the text. */
    private String readLine() throws IOException {
        StringBuilder text = new StringBuilder();
        while (text.length() < MAX_LINE_CHARS && fill()) {
            int start = consumed;
            while (consumed < buffered && buffer[consumed] != '\n' && buffer[consumed] != '\r') {
                consumed++;
            }
            text.append(buffer, start, consumed - start);
            if (consumed < buffered) {
                char end = buffer[consumed++];
                text.append(end);
                if (end == '\r' && fill() && buffer[consumed] == '\n') {
                    text.append(buffer[consumed++]);
                }
                break;
            }
        }
        return text.toString();
    }

    private boolean fill() throws IOException {
        if (consumed == buffered) {
            buffered = Math.max(in.read(buffer), 0);
            consumed = 0;
        }
        return consumed < buffered;
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
