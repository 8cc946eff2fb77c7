package dev.millrace.processor.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.processor.view.Sha256;
import dev.millrace.processor.view.ShardServer;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The sameAs links of one partition. Clusters are not stored but traversed at read time, because they depend on which datasets
 * the reader may see. So removing a link splits its cluster with no further work.
 *
 * <p>See {@link LinkKeys} for the layout.
 */
public final class IdentityStore implements ShardView, IdentityShard {
    private static final byte[] NOTHING = {};
    private static final byte[] OUTGOING = {'o'};
    private static final int MAX_PAGE_BYTES = 1 << 20;

    /** Hashing takes time, so one page of digests covers at most this many pages of content. */
    private static final int HASHED_PAGES = 64;

    private final RocksDatabase rocks;
    private final UnindexedReporter unindexed;
    private final ShardServer<IdentityShard> server;

    public IdentityStore(
            Path directory, int partition, Placement<IdentityShard> placement, UnindexedReporter unindexed) {
        this.rocks = new RocksDatabase(directory);
        this.unindexed = unindexed;
        this.server = new ShardServer<>(placement, partition, this);
        try {
            LinkWriter.finishInterrupted(rocks);
        } catch (RuntimeException e) {
            rocks.close();
            throw e;
        }
    }

    @Override
    public void apply(List<ViewRecord> updates) {
        Map<Journal.Key, byte[]> latest = new LinkedHashMap<>();
        for (ViewRecord update : updates) {
            Journal.Key key = update.journalKey();
            byte[] targets = requireNonNullElse(update.value(), NOTHING);
            if (key == null || key.version() != Journal.LATEST || LinkKeys.indexOfZero(targets) >= 0) {
                unindexed.skipped(update, "it is not a record of links");
            } else {
                latest.put(key, targets);
            }
        }
        LinkWriter changes = new LinkWriter(rocks);
        latest.forEach(changes::replace);
        changes.finish();
    }

    @Override
    public List<List<String>> neighbours(ShardScope within, List<String> ids, boolean incomingToo, int limit) {
        server.await(within);
        List<List<String>> all = new ArrayList<>();
        Set<String> distinct = new HashSet<>();
        for (String id : ids) {
            Set<String> found = new LinkedHashSet<>();
            if (distinct.size() <= limit) {
                scan(LinkKeys.outgoing(id), within, (key, value) -> {
                    LinkWriter.forEachTarget(value, target -> {
                        found.add(target);
                        return found.size() <= limit;
                    });
                    return found.size() <= limit;
                });
            }
            if (incomingToo && distinct.size() <= limit) {
                // Aliases do not sort as their ids do.
                Set<byte[]> sources = new TreeSet<>(Arrays::compareUnsigned);
                scan(LinkKeys.incoming(id), within, (key, value) -> {
                    byte[] source = LinkKeys.source(key, rocks);
                    if (source != null) {
                        sources.add(source);
                        MemoryLease.hold(source.length);
                    }
                    return sources.size() <= limit;
                });
                sources.forEach(source -> found.add(new String(source, UTF_8)));
            }
            MemoryLease.hold(2 * Footprint.ofTexts(found));
            distinct.addAll(found);
            all.add(List.copyOf(found));
        }
        return all;
    }

    @Override
    public LinkPage linkDigests(ShardScope within, byte[] from, int limit) {
        server.await(within);
        List<LinkDigest> items = new ArrayList<>();
        byte[] next = page(
                OUTGOING,
                from,
                within,
                limit,
                HASHED_PAGES,
                (key, value) ->
                        items.add(new LinkDigest(LinkKeys.dataset(key), LinkKeys.sourceId(key), Sha256.of(value))));
        return new LinkPage(items, next);
    }

    @Override
    public SourcePage sources(ShardScope within, String target, byte[] from, int limit) {
        server.await(within);
        List<String> ids = new ArrayList<>();
        byte[] next = page(LinkKeys.incoming(target), from, within, limit, 1, (key, value) -> {
            byte[] source = LinkKeys.source(key, rocks);
            if (source != null) {
                ids.add(new String(source, UTF_8));
                MemoryLease.hold(Footprint.OBJECT_BYTES + 2L * source.length);
            }
        });
        return new SourcePage(ids, next);
    }

    @Override
    public PartLinksPage links(ShardScope within, byte[] from, int limit) {
        server.await(within);
        List<PartLinks> items = new ArrayList<>();
        byte[] next = page(OUTGOING, from, within, limit, 1, (key, value) -> {
            MemoryLease.hold(2L * Footprint.OBJECT_BYTES + key.length + 8L * value.length);
            items.add(new PartLinks(LinkKeys.dataset(key), LinkKeys.sourceId(key), Links.targets(value)));
        });
        return new PartLinksPage(items, next);
    }

    /**
     * Gives one page of the readable entries under a prefix, and returns the first key that did not fit, or null.
     *
     * @param valueDivisor how many bytes of a value count as one towards the page's size
     */
    private byte @Nullable [] page(
            byte[] prefix,
            byte[] from,
            ShardScope within,
            int limit,
            int valueDivisor,
            BiConsumer<byte[], byte[]> action) {
        var visitor = new RocksDatabase.ScanVisitor() {
            int count;
            long bytes;
            byte @Nullable [] next;

            @Override
            public boolean visit(byte[] key, byte[] value) {
                if (count >= limit || bytes > MAX_PAGE_BYTES) {
                    next = key;
                    return false;
                }
                if (within.includes(LinkKeys.dataset(key))) {
                    count++;
                    action.accept(key, value);
                }
                bytes += key.length + value.length / valueDivisor;
                return true;
            }
        };
        rocks.scan(prefix, from, visitor);
        return visitor.next;
    }

    /** Visits the keys under a prefix that belong to readable datasets. */
    private void scan(byte[] prefix, ShardScope within, RocksDatabase.ScanVisitor visitor) {
        rocks.scan(
                prefix, prefix, (key, value) -> !within.includes(LinkKeys.dataset(key)) || visitor.visit(key, value));
    }

    @Override
    public ShardServer<?> server() {
        return server;
    }

    @Override
    public void persist() {
        rocks.flush();
    }

    @Override
    public void close() {
        rocks.close();
    }
}
