package dev.millrace.processor.subject;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.cache.DurableDirectories;
import dev.millrace.platform.cluster.PartitionMovedException;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.SearchText;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.stored.Part;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.lucene.document.Document;
import org.apache.lucene.document.Field;
import org.apache.lucene.document.FieldType;
import org.apache.lucene.document.SortedDocValuesField;
import org.apache.lucene.document.StringField;
import org.apache.lucene.index.IndexOptions;
import org.apache.lucene.index.IndexWriter;
import org.apache.lucene.index.IndexWriterConfig;
import org.apache.lucene.index.Term;
import org.apache.lucene.search.FieldDoc;
import org.apache.lucene.search.IndexSearcher;
import org.apache.lucene.search.Query;
import org.apache.lucene.search.ScoreDoc;
import org.apache.lucene.search.SearcherManager;
import org.apache.lucene.search.Sort;
import org.apache.lucene.search.SortField;
import org.apache.lucene.store.AlreadyClosedException;
import org.apache.lucene.store.FSDirectory;
import org.apache.lucene.util.BytesRef;
import org.apache.lucene.util.IOUtils;
import org.jspecify.annotations.Nullable;

/** The Lucene index of one shard: a document for each live part that has text to search. */
final class TextIndex implements AutoCloseable {
    private static final String PART = "part";
    private static final String ID = "id";
    private static final FieldType TEXT = textType();
    private static final Sort ORDER = new Sort(SortField.FIELD_SCORE, new SortField(ID, SortField.Type.STRING));

    @FunctionalInterface
    private interface LuceneOperation {
        void run() throws IOException;
    }

    /** Replaces a dataset's properties while it is only partly reindexed. No property has this name. */
    private static final List<String> MIXED = List.of("?");

    private final UnindexedReporter unindexed;
    private final IndexWriter writer;
    private final SearcherManager searchers;

    /** The search properties that each dataset's documents cover. Saved with each commit, so that the two always agree. */
    private final Map<Long, List<String>> covered = new ConcurrentHashMap<>();

    /** The properties of the datasets that are being reindexed. */
    private final Map<Long, List<String>> reindexing = new HashMap<>();

    private final Set<Long> dropped = new HashSet<>();

    TextIndex(Path directory, UnindexedReporter unindexed) {

        this.unindexed = unindexed;
        try {
            IndexWriterConfig config =
                    new IndexWriterConfig().setSimilarity(TextQuery.SIMILARITY).setRAMBufferSizeMB(8);
            writer = new IndexWriter(FSDirectory.open(DurableDirectories.create(directory)), config);
            searchers = new SearcherManager(writer, null);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        var saved = writer.getLiveCommitData();
        if (saved != null) {
            saved.forEach(entry -> covered.put(
                    Long.valueOf(entry.getKey()), List.of(entry.getValue().split("\n"))));
        }
    }

    boolean covers(long dataset, List<String> properties) {
        return covered.getOrDefault(dataset, List.of()).equals(properties);
    }

    /** {@code replaces} says whether an earlier version may be in the index. */
    void update(String id, Part part, boolean replaces) {
        List<String> properties =
                reindexing.getOrDefault(part.dataset(), covered.getOrDefault(part.dataset(), List.of()));
        if (!add(id, part, properties) && replaces && writer.getDocStats().maxDoc > 0) {
            io(() -> writer.deleteDocuments(term(part.dataset(), id)));
        }
    }

    /** Returns whether the part got a document. */
    private boolean add(String id, Part part, List<String> properties) {
        Document document;
        try {
            document = document(id, part, properties);
        } catch (RuntimeException | StackOverflowError e) {
            unindexed.report(UnindexedReporter.IndexKind.TEXT, part.dataset(), id, e.toString());
            return false;
        }
        try {
            if (document != null) {
                io(() -> writer.updateDocument(term(part.dataset(), id), document));
            }
            return document != null;
        } catch (IllegalArgumentException refused) {
            // This is how Lucene rejects a document over one of its limits. The writer stays usable.
            unindexed.report(UnindexedReporter.IndexKind.TEXT, part.dataset(), id, refused.toString());
            return false;
        }
    }

    /** Makes later updates use these properties. The caller must then update all of the dataset's parts. */
    void beginReindex(long dataset, List<String> properties) {
        reindexing.put(dataset, properties);
        cover(dataset, MIXED);
    }

    void endReindex(long dataset) {
        List<String> properties = requireNonNull(reindexing.remove(dataset));
        cover(dataset, dropped.contains(dataset) ? List.of() : properties);
    }

    void drop(long dataset) {
        if (dropped.add(dataset)) {
            io(() -> writer.deleteDocuments(new Term(TextQuery.DATASET, Long.toString(dataset))));
            cover(dataset, List.of());
        }
    }

    private void cover(long dataset, List<String> properties) {
        covered.compute(dataset, (unused, old) -> properties.isEmpty() ? null : properties);
        Map<String, String> saved = new HashMap<>();
        covered.forEach((id, names) -> saved.put(id.toString(), String.join("\n", names)));
        io(() -> writer.setLiveCommitData(saved.entrySet()));
    }

    List<SubjectShard.SearchHit> search(long[] datasets, SearchText words, int limit) {
        List<SubjectShard.SearchHit> hits = new ArrayList<>();
        io(() -> {
            searchers.maybeRefreshBlocking();
            IndexSearcher shared = searchers.acquire();
            try {
                IndexSearcher searcher = new IndexSearcher(shared.getIndexReader());
                searcher.setSimilarity(TextQuery.SIMILARITY);
                Query query = TextQuery.of(words, datasets);
                Set<String> seen = new HashSet<>();
                // A subject has a document for each of its parts, so one round may not find enough subjects.
                ScoreDoc[] round = searcher.search(query, limit, ORDER).scoreDocs;
                while (round.length > 0) {
                    for (ScoreDoc hit : round) {
                        Object[] sortedBy = ((FieldDoc) hit).fields;
                        String id = ((BytesRef) sortedBy[1]).utf8ToString();
                        if (seen.add(id)) {
                            MemoryLease.hold(2 * Footprint.ofText(id));
                            hits.add(new SubjectShard.SearchHit(id, (Float) sortedBy[0]));
                        }
                    }
                    boolean enough = round.length < limit || hits.size() >= limit;
                    round = enough
                            ? new ScoreDoc[0]
                            : searcher.searchAfter(round[round.length - 1], query, limit, ORDER).scoreDocs;
                }
            } finally {
                searchers.release(shared);
            }
        });
        return hits;
    }

    /** A failed writer has discarded its changes and reports none. Committing it throws, so the loss is noticed. */
    void commit() {
        if (writer.hasUncommittedChanges() || !writer.isOpen()) {
            io(writer::commit);
        }
    }

    private static @Nullable Document document(String id, Part part, List<String> properties) {
        Map<TextQuery.SearchField, Set<String>> texts = SearchedText.of(part.encoded(), properties);
        if (texts.isEmpty()) {
            return null;
        }
        Document document = new Document();
        texts.forEach((field, values) -> document.add(new Field(field.name(), new FieldTokenStream(values), TEXT)));
        document.add(new StringField(PART, term(part.dataset(), id).bytes(), Field.Store.NO));
        document.add(new StringField(TextQuery.DATASET, Long.toString(part.dataset()), Field.Store.NO));
        document.add(new SortedDocValuesField(ID, new BytesRef(id)));
        return document;
    }

    private static FieldType textType() {
        FieldType type = new FieldType();
        type.setIndexOptions(IndexOptions.DOCS);
        type.freeze();
        return type;
    }

    private static Term term(long dataset, String id) {
        return new Term(PART, dataset + " " + id);
    }

    private static void io(LuceneOperation operation) {
        try {
            operation.run();
        } catch (AlreadyClosedException e) {
            throw new PartitionMovedException();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void close() {
        io(() -> IOUtils.close(searchers, writer, writer.getDirectory()));
    }
}
