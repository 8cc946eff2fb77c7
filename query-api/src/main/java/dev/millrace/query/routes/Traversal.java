package dev.millrace.query.routes;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.query.read.LazyIterators;
import dev.millrace.query.read.MergedSubject;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.stored.Token;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A traversal as the MIMIRO data hub defines it, and its progress. A continuation token holds this whole record.
 *
 * @param starts the starting entities that are not finished yet
 * @param predicate null for any
 * @param lastRow the last row that was returned for the first start, or null on the first page
 */
record Traversal(
        List<String> starts,
        @Nullable String predicate,
        boolean inverse,
        boolean unmerged,
        List<String> datasets,
        @Nullable RowKey lastRow) {

    /** One link of a start, which is given by its index, and the subject at its other end. */
    record TraversalRow(int start, String predicate, MergedSubject subject) {}

    /** What the rows of one start are sorted by. */
    record RowKey(String id, String predicate) {}

    /** How requests and tokens spell "any predicate". */
    static final String ANY_PREDICATE = "*";

    /** The predicate and the last row, which come before the datasets and the starts in a token. */
    private static final int FIXED_TEXTS = 3;

    static Traversal decode(String text) {
        Token token = Token.decode(text, Token.Kind.QUERY, 3, FIXED_TEXTS);
        List<String> texts = token.texts();
        if (token.numbers().get(2) > texts.size() - FIXED_TEXTS) {
            throw Token.malformed(text);
        }
        int firstStart = FIXED_TEXTS + token.numbers().get(2).intValue();
        return new Traversal(
                texts.subList(firstStart, texts.size()),
                texts.get(0).equals(ANY_PREDICATE) ? null : texts.get(0),
                token.numbers().get(0) == 1,
                token.numbers().get(1) == 1,
                texts.subList(FIXED_TEXTS, firstStart),
                texts.get(1).isEmpty() ? null : new RowKey(texts.get(1), texts.get(2)));
    }

    /** The token that continues after a row. */
    String token() {
        RowKey row = requireNonNull(lastRow);
        List<String> texts =
                new ArrayList<>(List.of(requireNonNullElse(predicate, ANY_PREDICATE), row.id, row.predicate));
        texts.addAll(datasets);
        texts.addAll(starts);
        return new Token(
                        Token.Kind.QUERY, List.of(inverse ? 1L : 0L, unmerged ? 1L : 0L, (long) datasets.size()), texts)
                .encode();
    }

    /** What is left of this traversal after a row. */
    Traversal after(TraversalRow row) {
        return new Traversal(
                starts.subList(row.start, starts.size()),
                predicate,
                inverse,
                unmerged,
                datasets,
                new RowKey(row.subject.id(), row.predicate));
    }

    /** The remaining rows: by start, then by the id at the other end, then by predicate. */
    Iterator<TraversalRow> rows(ReadService reads, ReadScope scope, long wanted) {
        return LazyIterators.flatMap(
                IntStream.range(0, starts.size()).iterator(),
                start -> inverse ? incoming(reads, scope, start, wanted) : outgoing(reads, scope, start));
    }

    private Iterator<TraversalRow> outgoing(ReadService reads, ReadScope scope, int start) {
        NavigableMap<String, SortedSet<String>> links = new TreeMap<>(ReadService.ID_ORDER);
        reads.subject(scope, starts.get(start), SameAs.NONE).forEachReference((name, target) -> {
            if (includes(start, name, target)) {
                MemoryLease.hold(Footprint.ofText(target) + Footprint.OBJECT_BYTES);
                links.computeIfAbsent(target, unused -> new TreeSet<>()).add(name);
            }
        });
        return LazyIterators.expand(
                reads.subjects(scope, links.keySet().iterator()),
                subject -> requireNonNull(links.get(subject.id())).stream()
                        .map(name -> new TraversalRow(start, name, subject))
                        .toList());
    }

    private Iterator<TraversalRow> incoming(ReadService reads, ReadScope scope, int start, long wanted) {
        RowKey last = start == 0 ? lastRow : null;
        Iterator<MergedSubject> later = reads.referrers(
                scope, List.of(starts.get(start)), null, last == null ? SubjectShard.BEFORE_FIRST_ID : last.id, wanted);
        // The subject at which the last page ended may have further rows.
        Deque<MergedSubject> resumed =
                new ArrayDeque<>(last == null ? List.of() : List.of(reads.subject(scope, last.id, SameAs.NONE)));
        return LazyIterators.fromPages(() -> resumed.isEmpty() && !later.hasNext()
                ? null
                : rowsTo(start, resumed.isEmpty() ? later.next() : resumed.remove()));
    }

    private List<TraversalRow> rowsTo(int start, MergedSubject subject) {
        SortedSet<String> names = new TreeSet<>();
        subject.forEachReference((name, target) -> {
            if (target.equals(starts.get(start)) && includes(start, name, subject.id())) {
                names.add(name);
            }
        });
        return names.stream()
                .map(name -> new TraversalRow(start, name, subject))
                .toList();
    }

    /** Whether a link has the requested predicate, and was not on an earlier page. */
    private boolean includes(int start, String name, String other) {
        if (predicate != null && !predicate.equals(name)) {
            return false;
        } else if (start > 0 || lastRow == null) {
            return true;
        }
        int order = ReadService.ID_ORDER.compare(other, lastRow.id);
        return order > 0 || (order == 0 && name.compareTo(lastRow.predicate) > 0);
    }
}
