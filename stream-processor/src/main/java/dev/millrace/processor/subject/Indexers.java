package dev.millrace.processor.subject;

import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Postings;
import dev.millrace.schemas.stored.Part;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Combines what the protocols' {@link Indexer}s add to the subject store. */
public final class Indexers {
    /** An indexer that has postings. Its keys hold ids without {@code idPrefix}. */
    record PostingIndexer(String idPrefix, String termPrefix, Indexer indexer) {
        /** An entity written through another protocol may have any shape, and must not stop the views. */
        Postings postings(@Nullable Part part, Consumer<Throwable> onFailure) {
            try {
                return part == null || part.encoded().deleted() ? Postings.NONE : indexer.postings(part);
            } catch (RuntimeException | StackOverflowError e) {
                onFailure.accept(e);
                return Postings.NONE;
            }
        }
    }

    private final List<Indexer> all;

    /** Longest term prefix first. */
    private final List<PostingIndexer> withPostings;

    public Indexers(List<Indexer> indexers) {
        all = List.copyOf(indexers);
        withPostings = indexers.stream()
                .flatMap(indexer -> Stream.ofNullable(indexer.idPrefix())
                        .map(idPrefix -> new PostingIndexer(idPrefix, indexer.termPrefix(), indexer)))
                .sorted(Comparator.comparingInt(indexer -> -indexer.termPrefix().length()))
                .toList();
        if (withPostings.stream().map(PostingIndexer::termPrefix).distinct().count() < withPostings.size()) {
            throw new IllegalArgumentException(
                    "two indexers have the same term prefix; give each its own: " + withPostings);
        }
    }

    List<PostingIndexer> withPostings() {
        return withPostings;
    }

    /** The indexer that wrote the postings of a term, or null if none can have. */
    @Nullable
    PostingIndexer ownerOf(String term) {
        for (PostingIndexer indexer : withPostings) {
            if (term.startsWith(indexer.termPrefix())) {
                return indexer;
            }
        }
        return null;
    }

    List<String> countedPrefixes(String id) {
        List<String> prefixes = List.of();
        for (Indexer indexer : all) {
            prefixes = union(prefixes, indexer.countedPrefixes(id));
        }
        return prefixes;
    }

    /** Allocates nothing in the usual case that at most one indexer covers an id. */
    private static List<String> union(List<String> first, List<String> second) {
        if (first.isEmpty() || second.isEmpty()) {
            return first.isEmpty() ? second : first;
        }
        return Stream.concat(first.stream(), second.stream()).distinct().toList();
    }
}
