package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.platform.views.Postings;
import dev.millrace.platform.views.SearchText;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.processor.view.ShardServer;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/** The subjects of one partition of the journal. See {@link SubjectKeys} for the layout. */
public final class SubjectStore implements ShardView, SubjectShard {
    private static final int MAX_PAGE_BYTES = 1 << 20;

    /** Hashing takes time, so one page of digests covers at most this many pages of content. */
    private static final int HASHED_PAGES = 64;

    private static final int REINDEX_BATCH_SIZE = 1_000;
    private static final byte[] EMPTY = {};

    private final RocksDatabase rocks;
    private final TextIndex text;
    private final Indexers indexers;
    private final UnindexedReporter unindexed;
    private final ShardServer<SubjectShard> server;

    /** Fair, so that journal records are applied between two batches of a reindexing. */
    private final Lock writeLock = new ReentrantLock(true);

    public SubjectStore(
            Path directory,
            int partition,
            Placement<SubjectShard> placement,
            Indexers indexers,
            UnindexedReporter unindexed) {
        this.unindexed = unindexed;
        this.indexers = indexers;
        this.rocks = new RocksDatabase(directory.resolve("parts"));
        try {
            this.text = new TextIndex(directory.resolve("text"), unindexed);
        } catch (RuntimeException e) {
            rocks.close();
            throw e;
        }
        this.server = new ShardServer<>(placement, partition, this);
    }

    @Override
    public void apply(List<ViewRecord> updates) {
        write(() -> SubjectBatchApplier.apply(updates, rocks, text, indexers, unindexed));
    }

    private void write(Runnable change) {
        writeLock.lock();
        try {
            change.run();
        } finally {
            writeLock.unlock();
        }
    }

    @Override
    public List<List<Part>> parts(ShardScope within, List<String> ids) {
        server.await(within);
        int maxBytes = requireNonNullElse(within.maxBytes(), Integer.MAX_VALUE);
        List<List<Part>> all = new ArrayList<>(ids.size());
        long bytes = 0;
        for (String id : ids) {
            byte[] utf8 = id.getBytes(UTF_8);
            List<Part> parts = new ArrayList<>(2);
            for (long dataset : within.datasets().length == 1
                    ? within.datasets()
                    : SubjectKeys.longs(rocks.get(SubjectKeys.subject(utf8)))) {
                int room = all.isEmpty() || within.maxBytes() == null
                        ? Integer.MAX_VALUE
                        : (int) Math.max(0, maxBytes - bytes);
                byte[] value = within.includes(dataset) ? rocks.get(SubjectKeys.current(dataset, utf8), room) : null;
                if (value == RocksDatabase.OVERSIZE) {
                    return all;
                } else if (value != null) {
                    bytes += value.length;
                    MemoryLease.hold(value.length + Footprint.OBJECT_BYTES);
                    parts.add(Journal.part(dataset, value));
                }
            }
            all.add(parts);
        }
        return all;
    }

    @Override
    public ShardPage<Part> list(ShardScope within, String prefix, String after, int limit) {
        server.await(within);
        long dataset = within.datasets()[0];
        int maxBytes = requireNonNullElse(within.maxBytes(), Integer.MAX_VALUE);
        PageBuilder<Part> page = new PageBuilder<>(limit, Math.min(maxBytes, MAX_PAGE_BYTES));
        rocks.scan(
                SubjectKeys.current(dataset, prefix.getBytes(UTF_8)),
                SubjectKeys.current(dataset, (after + '\0').getBytes(UTF_8)),
                maxBytes,
                (key, value) -> {
                    Part part =
                            value == RocksDatabase.OVERSIZE ? placeholder(dataset, key) : Journal.part(dataset, value);
                    return part.encoded().deleted()
                            || page.add(part, part.encoded().size());
                });
        return page.build();
    }

    private static Part placeholder(long dataset, byte[] key) {
        return new Part(
                dataset,
                PLACEHOLDER_VERSION,
                Encoded.of(Entity.builder(currentId(key)).build()));
    }

    private static String currentId(byte[] key) {
        return new String(key, SubjectKeys.HEADER_BYTES, key.length - SubjectKeys.HEADER_BYTES, UTF_8);
    }

    @Override
    public ShardPage<PartDigest> digests(ShardScope within, String after, int limit) {
        server.await(within);
        long dataset = within.datasets()[0];
        PageBuilder<PartDigest> page = new PageBuilder<>(limit);
        rocks.scan(
                SubjectKeys.current(dataset, EMPTY),
                SubjectKeys.current(dataset, (after + '\0').getBytes(UTF_8)),
                (key, value) -> {
                    Part part = Journal.part(dataset, value);
                    String id = currentId(key);
                    int size = key.length + value.length / HASHED_PAGES;
                    return page.add(
                            new PartDigest(id, part.version(), part.encoded().digest()), size);
                });
        return page.build();
    }

    @Override
    public ShardPage<PartDigest> historyDigests(ShardScope within, String afterId, long afterVersion, int limit) {
        server.await(within);
        long dataset = within.datasets()[0];
        PageBuilder<PartDigest> page = new PageBuilder<>(limit);
        byte[] all = Arrays.copyOf(SubjectKeys.versions(dataset, EMPTY), SubjectKeys.HEADER_BYTES);
        byte[] from = SubjectKeys.version(dataset, afterId.getBytes(UTF_8), Math.max(0, afterVersion - 1));
        rocks.scan(all, from, (key, value) -> {
            Part part = Journal.part(dataset, value);
            String id = new String(
                    key,
                    SubjectKeys.HEADER_BYTES,
                    key.length - SubjectKeys.HEADER_BYTES - SubjectKeys.TRAILER_BYTES,
                    UTF_8);
            int size = key.length + value.length / HASHED_PAGES;
            return page.add(new PartDigest(id, part.version(), part.encoded().digest()), size);
        });
        return page.build();
    }

    @Override
    public ShardPage<String> referrers(ShardScope within, String target, String after, int limit) {
        server.await(within);
        PageBuilder<String> page = new PageBuilder<>(limit);
        for (byte[] id : ReferenceIndex.referrers(rocks, within, target, after.getBytes(UTF_8), limit + 1)) {
            if (!page.add(new String(id, UTF_8), id.length)) {
                break;
            }
        }
        return page.build();
    }

    @Override
    public ShardPage<Part> history(ShardScope within, String id, long belowVersion, long latestRecorded, int limit) {
        server.await(within);
        long dataset = within.datasets()[0];
        byte[] utf8 = id.getBytes(UTF_8);
        PageBuilder<Part> page = new PageBuilder<>(limit);
        byte[] current = rocks.get(SubjectKeys.current(dataset, utf8));
        if (current != null) {
            RocksDatabase.ScanVisitor add = (key, value) -> {
                Part part = Journal.part(dataset, value);
                return part.version() >= belowVersion
                        || part.encoded().recorded() > latestRecorded
                        || page.add(part, value.length);
            };
            add.visit(EMPTY, current);
            long from = Math.min(belowVersion, Journal.part(dataset, current).version()) - 1;
            rocks.scan(SubjectKeys.versions(dataset, utf8), SubjectKeys.version(dataset, utf8, Math.max(0, from)), add);
        }
        return page.build();
    }

    @Override
    public List<SearchHit> search(ShardScope within, String words, Map<Long, List<String>> properties, int limit) {
        InlineAttempt.abort();
        server.await(within);
        for (long dataset : within.datasets()) {
            List<String> wanted = properties.getOrDefault(dataset, List.of());
            if (!text.covers(dataset, wanted)) {
                reindex(dataset, wanted);
            }
        }
        return text.search(within.datasets(), SearchText.fromWire(words), limit);
    }

    /** The views do not read the catalogue, so they learn a dataset's search properties from the first search that names them. */
    private synchronized void reindex(long dataset, List<String> properties) {
        if (text.covers(dataset, properties)) {
            return;
        }
        // Not under the search's lease, which could interrupt it between two changes of the index.
        MemoryBudget.runOwnWork(() -> {
            write(() -> text.beginReindex(dataset, properties));
            ShardScope one = new ShardScope(0, new long[] {dataset});
            MemoryScope page = new MemoryScope();
            for (String after = BEFORE_FIRST_ID; after != null; MemoryLease.endStep()) {
                String from = after;
                after = page.replace(() -> reindexBatch(one, from));
            }
            write(() -> text.endReindex(dataset));
        });
    }

    /** Returns the id to continue after, or null at the end. */
    private @Nullable String reindexBatch(ShardScope dataset, String after) {
        writeLock.lock();
        try {
            ShardPage<Part> page = list(dataset, ALL_IDS, after, REINDEX_BATCH_SIZE);
            page.items().forEach(part -> text.update(part.encoded().id(), part, true));
            return page.more()
                    ? page.items().get(page.items().size() - 1).encoded().id()
                    : null;
        } finally {
            writeLock.unlock();
        }
    }

    @Override
    public List<EntityCounts> counts(ShardScope within) {
        server.await(within);
        List<EntityCounts> counts = new ArrayList<>();
        rocks.getAll(Arrays.stream(within.datasets())
                        .mapToObj(SubjectKeys::counts)
                        .toList())
                .forEach(value -> counts.add(SubjectKeys.readCounts(value)));
        return counts;
    }

    @Override
    public PostingQuery.PostingPage find(ShardScope within, PostingQuery lookup, long from, int limit) {
        PostingSearch search = postings(within, firstTerm(lookup));
        return search == null ? new PostingQuery.PostingPage(0, List.of()) : search.find(lookup, from, limit);
    }

    @Override
    public long[] countChildren(ShardScope within, String term, int level, long parent) {
        PostingSearch search = postings(within, term);
        return search == null ? new long[Postings.FAN_OUT] : search.children(term, level, parent);
    }

    @Override
    public Map<String, Long> countTerms(ShardScope within, String prefix, PostingQuery among) {
        PostingSearch search = postings(within, prefix);
        return search == null ? Map.of() : search.tally(prefix, among);
    }

    /** Null if no indexer writes such a term. */
    private @Nullable PostingSearch postings(ShardScope within, @Nullable String term) {
        server.await(within);
        Indexers.PostingIndexer indexer = term == null ? null : indexers.ownerOf(term);
        return indexer == null ? null : new PostingSearch(rocks, indexer, within.datasets()[0]);
    }

    private static @Nullable String firstTerm(PostingQuery lookup) {
        return lookup.clauses().stream()
                .flatMap(List::stream)
                .map(PostingQuery.TermMatch::term)
                .findFirst()
                .orElse(null);
    }

    @Override
    public List<EntityCounts> countsUnder(ShardScope within, List<String> prefixes) {
        server.await(within);
        return prefixes.stream()
                .map(prefix -> SubjectKeys.readCounts(rocks.get(SubjectKeys.counts(within.datasets()[0], prefix))))
                .toList();
    }

    @Override
    public ShardServer<?> server() {
        return server;
    }

    @Override
    public void persist() {
        write(() -> {
            text.commit();
            rocks.flush();
        });
    }

    @Override
    public void close() {
        write(() -> {
            try (rocks) {
                text.close();
            }
        });
    }

    /** Accepts items until the page is full by count or by size. */
    private static final class PageBuilder<T> {
        private final int limit;
        private final int maxBytes;
        private final List<T> items = new ArrayList<>();
        private long bytes;
        private boolean more;

        PageBuilder(int limit) {
            this(limit, MAX_PAGE_BYTES);
        }

        PageBuilder(int limit, int maxBytes) {
            this.limit = limit;
            this.maxBytes = maxBytes;
        }

        boolean add(T item, int size) {
            more = items.size() >= limit || bytes > maxBytes;
            if (!more) {
                bytes += size;
                MemoryLease.hold(size + Footprint.OBJECT_BYTES);
                items.add(item);
            }
            return !more;
        }

        ShardPage<T> build() {
            return new ShardPage<>(items, more);
        }
    }
}
