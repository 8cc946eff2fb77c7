package dev.millrace.processor.subject;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.cache.Rocks;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.runtime.Hurry;
import dev.millrace.platform.views.Indexer;
import dev.millrace.platform.views.Lookup;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.platform.views.Within;
import dev.millrace.processor.Serving;
import dev.millrace.processor.Unindexed;
import dev.millrace.processor.View;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

/** The subjects of one partition of the journal. See {@link Keys} for the layout. */
public final class Subjects implements View, SubjectShard {
    private static final int PAGE_BYTES = 1 << 20;

    /** A page of digests stands for at most this many pages of content. */
    private static final int HASHED_PAGES = 64;

    private static final int REINDEXED_A_STEP = 1_000;
    private static final byte[] START = {};

    private final Rocks rocks;
    private final TextIndex text;
    private final Indexer indexer;
    private final Unindexed unindexed;
    private final Serving<SubjectShard> serving;

    /** Fair, so that the journal gets its turn between two steps of a reindexing. */
    private final Lock writing = new ReentrantLock(true);

    public Subjects(
            Path directory, int partition, Placement<SubjectShard> placement, Indexer indexer, Unindexed unindexed) {
        this.unindexed = unindexed;
        this.indexer = indexer;
        this.rocks = new Rocks(directory.resolve("parts"));
        try {
            this.text = new TextIndex(directory.resolve("text"), unindexed);
        } catch (RuntimeException e) {
            rocks.close();
            throw e;
        }
        this.serving = new Serving<>(placement, partition, this);
    }

    @Override
    public void apply(List<Update> updates) {
        write(() -> Application.apply(updates, rocks, text, indexer, unindexed));
    }

    private void write(Runnable change) {
        writing.lock();
        try {
            change.run();
        } finally {
            writing.unlock();
        }
    }

    @Override
    public List<List<Part>> parts(Within within, List<String> ids) {
        serving.await(within);
        List<List<Part>> all = new ArrayList<>(ids.size());
        for (String id : ids) {
            byte[] utf8 = id.getBytes(UTF_8);
            List<Part> parts = new ArrayList<>(2);
            for (long dataset :
                    within.datasets().length == 1 ? within.datasets() : Keys.longs(rocks.get(Keys.subject(utf8)))) {
                byte[] value = within.includes(dataset) ? rocks.get(Keys.current(dataset, utf8)) : null;
                if (value != null) {
                    parts.add(Journal.part(dataset, value));
                }
            }
            all.add(parts);
        }
        return all;
    }

    @Override
    public Page<Part> list(Within within, String prefix, String after, int limit) {
        serving.await(within);
        long dataset = within.datasets()[0];
        PageBuilder<Part> page = new PageBuilder<>(limit);
        rocks.scan(
                Keys.current(dataset, prefix.getBytes(UTF_8)),
                Keys.current(dataset, (after + '\0').getBytes(UTF_8)),
                (key, value) -> {
                    Part part = Journal.part(dataset, value);
                    return part.encoded().deleted() || page.add(part, value.length);
                });
        return page.build();
    }

    @Override
    public Page<PartDigest> digests(Within within, String after, int limit) {
        serving.await(within);
        long dataset = within.datasets()[0];
        PageBuilder<PartDigest> page = new PageBuilder<>(limit);
        rocks.scan(
                Keys.current(dataset, START), Keys.current(dataset, (after + '\0').getBytes(UTF_8)), (key, value) -> {
                    Part part = Journal.part(dataset, value);
                    String id = new String(key, Keys.AFTER_NUMBER, key.length - Keys.AFTER_NUMBER, UTF_8);
                    // Hashing takes time, so the content counts a little towards the page's size.
                    int size = key.length + value.length / HASHED_PAGES;
                    return page.add(
                            new PartDigest(id, part.version(), part.encoded().digest()), size);
                });
        return page.build();
    }

    @Override
    public Page<PartDigest> historyDigests(Within within, String afterId, long afterVersion, int limit) {
        serving.await(within);
        long dataset = within.datasets()[0];
        PageBuilder<PartDigest> page = new PageBuilder<>(limit);
        byte[] all = Arrays.copyOf(Keys.versions(dataset, START), Keys.AFTER_NUMBER);
        byte[] from = Keys.version(dataset, afterId.getBytes(UTF_8), Math.max(0, afterVersion - 1));
        rocks.scan(all, from, (key, value) -> {
            Part part = Journal.part(dataset, value);
            String id = new String(key, Keys.AFTER_NUMBER, key.length - 2 * Keys.AFTER_NUMBER, UTF_8);
            int size = key.length + value.length / HASHED_PAGES;
            return page.add(new PartDigest(id, part.version(), part.encoded().digest()), size);
        });
        return page.build();
    }

    @Override
    public Page<String> referrers(Within within, String target, String after, int limit) {
        serving.await(within);
        PageBuilder<String> page = new PageBuilder<>(limit);
        for (byte[] id : References.referrers(rocks, within, target, after.getBytes(UTF_8), limit + 1)) {
            if (!page.add(new String(id, UTF_8), id.length)) {
                break;
            }
        }
        return page.build();
    }

    @Override
    public Page<Part> history(Within within, String id, long belowVersion, long latestRecorded, int limit) {
        serving.await(within);
        long dataset = within.datasets()[0];
        byte[] utf8 = id.getBytes(UTF_8);
        PageBuilder<Part> page = new PageBuilder<>(limit);
        byte[] current = rocks.get(Keys.current(dataset, utf8));
        if (current != null) {
            Rocks.Visitor add = (key, value) -> {
                Part part = Journal.part(dataset, value);
                return part.version() >= belowVersion
                        || part.encoded().recorded() > latestRecorded
                        || page.add(part, value.length);
            };
            add.visit(START, current);
            long from = Math.min(belowVersion, Journal.part(dataset, current).version()) - 1;
            rocks.scan(Keys.versions(dataset, utf8), Keys.version(dataset, utf8, Math.max(0, from)), add);
        }
        return page.build();
    }

    @Override
    public List<Hit> search(Within within, String words, Map<Long, List<String>> properties, int limit) {
        Hurry.giveWay();
        serving.await(within);
        for (long dataset : within.datasets()) {
            List<String> wanted = properties.getOrDefault(dataset, List.of());
            if (!text.covers(dataset, wanted)) {
                reindex(dataset, wanted);
            }
        }
        return text.search(within.datasets(), words, limit);
    }

    /** The views follow the log alone, so they learn what a dataset wants searched from the first search that says so. */
    private synchronized void reindex(long dataset, List<String> properties) {
        if (text.covers(dataset, properties)) {
            return;
        }
        write(() -> text.beginReindex(dataset, properties));
        Within one = new Within(0, new long[] {dataset});
        Deque<String> places = new ArrayDeque<>(List.of(""));
        while (!places.isEmpty()) {
            write(() -> {
                Page<Part> page = list(one, "", places.pop(), REINDEXED_A_STEP);
                page.items().forEach(part -> text.update(part.encoded().id(), part, true));
                if (page.more()) {
                    places.push(
                            page.items().get(page.items().size() - 1).encoded().id());
                }
            });
        }
        write(() -> text.endReindex(dataset));
    }

    @Override
    public List<Counts> counts(Within within) {
        serving.await(within);
        List<Counts> counts = new ArrayList<>();
        rocks.getAll(Arrays.stream(within.datasets()).mapToObj(Keys::counts).toList())
                .forEach(value -> counts.add(Keys.readCounts(value)));
        return counts;
    }

    @Override
    public Lookup.Found find(Within within, Lookup lookup, long from, int limit) {
        return postings(within).find(lookup, from, limit);
    }

    @Override
    public long[] children(Within within, String term, int level, long parent) {
        return postings(within).children(term, level, parent);
    }

    @Override
    public Map<String, Long> tally(Within within, String prefix, Lookup among) {
        return postings(within).tally(prefix, among);
    }

    private PostingSearch postings(Within within) {
        serving.await(within);
        return new PostingSearch(rocks, indexer, within.datasets()[0]);
    }

    @Override
    public List<Counts> countsUnder(Within within, List<String> prefixes) {
        serving.await(within);
        return prefixes.stream()
                .map(prefix -> Keys.readCounts(rocks.get(Keys.counts(within.datasets()[0], prefix))))
                .toList();
    }

    @Override
    public Serving<?> serving() {
        return serving;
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

    /** Takes items until the page is full by count or by size. */
    private static final class PageBuilder<T> {
        private final int limit;
        private final List<T> items = new ArrayList<>();
        private long bytes;
        private boolean more;

        PageBuilder(int limit) {
            this.limit = limit;
        }

        boolean add(T item, int size) {
            more = items.size() >= limit || bytes > PAGE_BYTES;
            bytes += size;
            return !more && items.add(item);
        }

        Page<T> build() {
            return new Page<>(items, more);
        }
    }
}
