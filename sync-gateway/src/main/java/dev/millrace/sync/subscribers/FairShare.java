package dev.millrace.sync.subscribers;

import dev.millrace.ingest.core.WriterNotes;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** Fills a bounded list of subscribers so that no client can crowd out another. */
final class FairShare {
    private FairShare() {}

    /** Takes each client's most recently seen subscriber, then each client's second, and so on up to the limit. */
    static <T> List<T> select(
            Collection<T> all, int limit, Function<T, String> ownedName, Function<T, SubscriberPosition> position) {
        Map<Optional<String>, Integer> taken = new HashMap<>();
        List<Map.Entry<Integer, T>> ranked = new ArrayList<>();
        for (T item : all.stream()
                .sorted(Comparator.comparingLong(one -> -position.apply(one).seenMillis()))
                .toList()) {
            ranked.add(Map.entry(
                    taken.merge(Optional.ofNullable(WriterNotes.ownerOf(ownedName.apply(item))), 1, Integer::sum),
                    item));
        }
        return ranked.stream()
                .sorted(Map.Entry.comparingByKey())
                .limit(limit)
                .map(Map.Entry::getValue)
                .toList();
    }
}
