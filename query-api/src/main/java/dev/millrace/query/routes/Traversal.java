package dev.millrace.query.routes;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.views.Scope;
import dev.millrace.query.read.Reads;
import dev.millrace.query.read.Steps;
import dev.millrace.query.read.Subject;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.stored.Token;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.SortedSet;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.IntStream;

/**
 * A traversal in the shape of the MIMIRO data hub, and how far it has come. Its token holds all of it.
 *
 * @param starts those not finished yet; the place is within the first
 * @param predicate {@code *} for any
 * @param afterId with {@code afterPredicate}, the last row given; empty at the start
 */
record Traversal(
        List<String> starts,
        String predicate,
        boolean inverse,
        boolean unmerged,
        List<String> datasets,
        String afterId,
        String afterPredicate) {

    /** One link from a start, and the subject at its other end. */
    record Row(int start, String predicate, Subject subject) {}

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
                texts.get(0),
                token.numbers().get(0) == 1,
                token.numbers().get(1) == 1,
                texts.subList(FIXED_TEXTS, firstStart),
                texts.get(1),
                texts.get(2));
    }

    String encode() {
        List<String> texts = new ArrayList<>(List.of(predicate, afterId, afterPredicate));
        texts.addAll(datasets);
        texts.addAll(starts);
        return new Token(
                        Token.Kind.QUERY, List.of(inverse ? 1L : 0L, unmerged ? 1L : 0L, (long) datasets.size()), texts)
                .encode();
    }

    Traversal after(Row row) {
        return new Traversal(
                starts.subList(row.start, starts.size()),
                predicate,
                inverse,
                unmerged,
                datasets,
                row.subject.id(),
                row.predicate);
    }

    /** The remaining rows: by start, then by the id at the other end, then by predicate. */
    Iterator<Row> rows(Reads reads, Scope scope, long wanted) {
        Iterator<Integer> indexes = IntStream.range(0, starts.size()).iterator();
        AtomicReference<Iterator<Row>> current = new AtomicReference<>(Collections.emptyIterator());
        return Steps.from(() -> {
            Iterator<Row> rows = requireNonNull(current.get());
            if (rows.hasNext()) {
                return List.of(rows.next());
            } else if (!indexes.hasNext()) {
                return null;
            }
            int start = indexes.next();
            current.set(inverse ? incoming(reads, scope, start, wanted) : outgoing(reads, scope, start));
            return List.of();
        });
    }

    private Iterator<Row> outgoing(Reads reads, Scope scope, int start) {
        NavigableMap<String, SortedSet<String>> links = new TreeMap<>(Reads.ID_ORDER);
        reads.subject(scope, starts.get(start), SameAs.NONE).forEachReference((name, target) -> {
            if (wanted(start, name, target)) {
                links.computeIfAbsent(target, unused -> new TreeSet<>()).add(name);
            }
        });
        return Steps.convert(
                links.keySet().iterator(),
                Reads.STEP,
                ids -> reads.subjects(scope, ids).stream()
                        .flatMap(subject -> requireNonNull(links.get(subject.id())).stream()
                                .map(name -> new Row(start, name, subject)))
                        .toList());
    }

    private Iterator<Row> incoming(Reads reads, Scope scope, int start, long wanted) {
        String after = start == 0 ? afterId : "";
        Iterator<Subject> later = reads.referrers(scope, List.of(starts.get(start)), null, after, wanted);
        // The subject at which the last page ended may have further rows.
        Deque<Subject> resumed = new ArrayDeque<>(after.isEmpty() ? List.of() : reads.subjects(scope, List.of(after)));
        return Steps.from(() -> resumed.isEmpty() && !later.hasNext()
                ? null
                : rowsTo(start, resumed.isEmpty() ? later.next() : resumed.remove()));
    }

    private List<Row> rowsTo(int start, Subject subject) {
        SortedSet<String> names = new TreeSet<>();
        subject.forEachReference((name, target) -> {
            if (target.equals(starts.get(start)) && wanted(start, name, subject.id())) {
                names.add(name);
            }
        });
        return names.stream().map(name -> new Row(start, name, subject)).toList();
    }

    private boolean wanted(int start, String name, String other) {
        int order = start > 0 ? 1 : Reads.ID_ORDER.compare(other, afterId);
        return (predicate.equals("*") || predicate.equals(name))
                && (order > 0 || (order == 0 && name.compareTo(afterPredicate) > 0));
    }
}
