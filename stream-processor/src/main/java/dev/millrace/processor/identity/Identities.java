package dev.millrace.processor.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.cache.Rocks;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.Within;
import dev.millrace.processor.Serving;
import dev.millrace.processor.Sha256;
import dev.millrace.processor.Unindexed;
import dev.millrace.processor.View;
import dev.millrace.schemas.stored.Journal;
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
import java.util.concurrent.atomic.AtomicReference;

/**
 * The sameAs links of one partition. Clusters are not stored but walked when read, because they depend on which datasets
 * the reader may see. So removing a link splits its cluster with no further work.
 *
 * <p>See {@link LinkKeys} for the layout.
 */
public final class Identities implements View, IdentityShard {
    private static final byte[] NOTHING = {};
    private static final byte[] OUTGOING = {'o'};
    private static final int MAX_PAGE_BYTES = 1 << 20;

    /** A page of digests stands for at most this many pages of content. */
    private static final int HASHED_PAGES = 64;

    private final Rocks rocks;
    private final Unindexed unindexed;
    private final Serving<IdentityShard> serving;

    public Identities(Path directory, int partition, Placement<IdentityShard> placement, Unindexed unindexed) {
        this.rocks = new Rocks(directory);
        this.unindexed = unindexed;
        this.serving = new Serving<>(placement, partition, this);
        try {
            LinkChanges.finishInterrupted(rocks);
        } catch (RuntimeException e) {
            rocks.close();
            throw e;
        }
    }

    @Override
    public void apply(List<Update> updates) {
        Map<Journal.Key, byte[]> latest = new LinkedHashMap<>();
        for (Update update : updates) {
            Journal.Key key = update.journalKey();
            byte[] targets = requireNonNullElse(update.value(), NOTHING);
            if (key == null || key.version() != Journal.LATEST || LinkKeys.indexOfZero(targets) >= 0) {
                unindexed.skipped(update, "it is not a record of links");
            } else {
                latest.put(key, targets);
            }
        }
        LinkChanges changes = new LinkChanges(rocks);
        latest.forEach(changes::replace);
        changes.finish();
    }

    @Override
    public List<List<String>> neighbours(Within within, List<String> ids, boolean incomingToo, int most) {
        serving.await(within);
        List<List<String>> all = new ArrayList<>();
        Set<String> distinct = new HashSet<>();
        for (String id : ids) {
            Set<String> found = new LinkedHashSet<>();
            if (distinct.size() <= most) {
                scan(LinkKeys.outgoing(id), within, (key, value) -> {
                    LinkChanges.forEachTarget(value, target -> {
                        found.add(target);
                        return found.size() <= most;
                    });
                    return found.size() <= most;
                });
            }
            if (incomingToo && distinct.size() <= most) {
                // Aliases do not sort as their ids do.
                Set<byte[]> sources = new TreeSet<>(Arrays::compareUnsigned);
                scan(LinkKeys.incoming(id), within, (key, value) -> {
                    byte[] source = LinkKeys.source(key, rocks);
                    if (source != null) {
                        sources.add(source);
                    }
                    return sources.size() <= most;
                });
                sources.forEach(source -> found.add(new String(source, UTF_8)));
            }
            distinct.addAll(found);
            all.add(List.copyOf(found));
        }
        return all;
    }

    @Override
    public LinkPage linkDigests(Within within, byte[] from, int limit) {
        serving.await(within);
        List<LinkDigest> items = new ArrayList<>();
        AtomicReference<byte[]> next = new AtomicReference<>();
        long[] bytes = {0};
        rocks.scan(OUTGOING, from, (key, value) -> {
            if (items.size() >= limit || bytes[0] > MAX_PAGE_BYTES) {
                next.set(key);
                return false;
            }
            long dataset = LinkKeys.dataset(key);
            if (within.includes(dataset)) {
                items.add(new LinkDigest(
                        dataset, new String(key, 1, key.length - 2 - Long.BYTES, UTF_8), Sha256.of(value)));
            }
            bytes[0] += key.length + value.length / HASHED_PAGES;
            return true;
        });
        return new LinkPage(items, next.get());
    }

    /** Visits the keys under a prefix whose datasets may show. */
    private void scan(byte[] prefix, Within within, Rocks.Visitor visitor) {
        rocks.scan(
                prefix, prefix, (key, value) -> !within.includes(LinkKeys.dataset(key)) || visitor.visit(key, value));
    }

    @Override
    public Serving<?> serving() {
        return serving;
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
