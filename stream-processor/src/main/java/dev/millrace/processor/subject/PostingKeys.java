package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.processor.view.Sha256;
import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/**
 * The keys and values of the postings. A term is escaped so that it holds no zero byte and keeps its order.
 *
 * <pre>
 * x dataset term 0 order id      the rows; the id is without the indexer's id prefix
 * n dataset term                 how many entities and rows have the term
 * t dataset term 0 level node    how many entities of a ranked term are under that node
 * m dataset termPrefix alias     the id, if it is shortened in its postings
 * </pre>
 *
 * <p>A long id is shortened to its start, a zero and its alias, so that its length does not multiply with its terms.
 */
final class PostingKeys {
    static final char POSTING = 'x';
    static final char COUNT = 'n';
    private static final char TREE = 't';
    private static final char MARKER = 'm';
    private static final int MAX_NAME_CHARS = 128;
    private static final int KEPT_NAME_CHARS = 64;
    private static final List<Postings.PostingRow> ONE_PLAIN = List.of(Postings.PostingRow.PLAIN);

    private PostingKeys() {}

    /** The key prefix for all terms that start with {@code term}. */
    static byte[] of(char kind, long dataset, String term) {
        return start(kind, dataset, term, 0).array();
    }

    static byte[] postings(long dataset, String term) {
        return start(POSTING, dataset, term, 1).array();
    }

    static byte[] posting(long dataset, String term, long order, String name) {
        byte[] utf8 = name.getBytes(UTF_8);
        return start(POSTING, dataset, term, 1 + Long.BYTES + utf8.length)
                .put((byte) 0)
                .putLong(order)
                .put(utf8)
                .array();
    }

    static boolean isLong(String name) {
        return name.length() > MAX_NAME_CHARS;
    }

    /** How a name appears in posting keys. */
    static String shortened(String name) {
        return isLong(name)
                ? name.substring(0, name.offsetByCodePoints(0, KEPT_NAME_CHARS)) + '\0' + alias(name)
                : name;
    }

    static boolean isShortened(String name) {
        return name.indexOf('\0') >= 0;
    }

    /** Whether shortening may have changed the order between this name and another with the same start. */
    static boolean mayBeMisordered(String name) {
        return name.length() >= KEPT_NAME_CHARS;
    }

    /** The key of the marker, for a full name or a shortened one. */
    static byte[] marker(long dataset, String termPrefix, String name) {
        String alias = isShortened(name) ? name.substring(name.indexOf('\0') + 1) : alias(name);
        return of(MARKER, dataset, termPrefix + alias);
    }

    private static String alias(String name) {
        return HexFormat.of().formatHex(Sha256.alias(name.getBytes(UTF_8)));
    }

    static byte[] node(long dataset, String term, int level, long node) {
        return start(TREE, dataset, term, 2 + Long.BYTES)
                .put((byte) 0)
                .put((byte) level)
                .putLong(node)
                .array();
    }

    private static ByteBuffer start(char kind, long dataset, String term, int extraBytes) {
        byte[] utf8 = term.replace("\1", "\1\2").replace("\0", "\1\1").getBytes(UTF_8);
        return ByteBuffer.allocate(SubjectKeys.HEADER_BYTES + utf8.length + extraBytes)
                .put((byte) kind)
                .putLong(dataset)
                .put(utf8);
    }

    static String countedTerm(byte[] key) {
        return new String(key, SubjectKeys.HEADER_BYTES, key.length - SubjectKeys.HEADER_BYTES, UTF_8)
                .replace("\1\1", "\0")
                .replace("\1\2", "\1");
    }

    /** The hit of a posting's key, still without the indexer's id prefix. */
    static PostingQuery.PostingHit hit(byte[] key) {
        int end = SubjectKeys.HEADER_BYTES;
        while (key[end] != 0) {
            end++;
        }
        int name = end + 1 + Long.BYTES;
        return new PostingQuery.PostingHit(
                ByteBuffer.wrap(key).getLong(end + 1), new String(key, name, key.length - name, UTF_8));
    }

    static byte[] value(List<Postings.PostingRow> rows) {
        if (rows.equals(ONE_PLAIN)) {
            return new byte[0];
        }
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try (DataOutputStream out = new DataOutputStream(bytes)) {
            for (Postings.PostingRow row : rows) {
                out.writeInt(row.tags().size());
                for (String tag : row.tags()) {
                    out.writeInt(tag.length());
                    out.writeChars(tag);
                }
                out.writeInt(row.boxes().size());
                for (Postings.BoundingBox box : row.boxes()) {
                    out.writeInt(box.space().length());
                    out.writeChars(box.space());
                    out.writeInt(box.bounds().length);
                    for (double bound : box.bounds()) {
                        out.writeDouble(bound);
                    }
                }
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    /** Whether any row of a posting's value matches the filter. */
    static boolean matches(byte[] value, Postings.PostingRow filter) {
        boolean matched = filter.equals(Postings.PostingRow.PLAIN);
        ByteBuffer in = ByteBuffer.wrap(value);
        while (!matched && in.hasRemaining()) {
            List<String> tags = new ArrayList<>();
            for (int i = in.getInt(); i > 0; i--) {
                tags.add(text(in));
            }
            List<Postings.BoundingBox> boxes = new ArrayList<>();
            for (int i = in.getInt(); i > 0; i--) {
                String space = text(in);
                double[] bounds = new double[in.getInt()];
                Arrays.setAll(bounds, unused -> in.getDouble());
                boxes.add(new Postings.BoundingBox(space, bounds));
            }
            matched = new Postings.PostingRow(tags, boxes).meets(filter);
        }
        return matched;
    }

    private static String text(ByteBuffer in) {
        char[] chars = new char[in.getInt()];
        for (int i = 0; i < chars.length; i++) {
            chars[i] = in.getChar();
        }
        return new String(chars);
    }
}
