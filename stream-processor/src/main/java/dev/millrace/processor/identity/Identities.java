package dev.millrace.processor.identity;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.cache.Changes;
import dev.millrace.platform.cache.Rocks;
import dev.millrace.platform.cluster.Placement;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.Within;
import dev.millrace.processor.Serving;
import dev.millrace.processor.Sha256;
import dev.millrace.processor.View;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Links;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.BooleanSupplier;

/**
 * The sameAs links of one partition. Clusters are not stored but walked when read, because they depend on which datasets
 * the reader may see. So removing a link splits its cluster with no further work.
 *
 * <p>Keys: {@code o source 0 dataset} holds the targets in order, and {@code i target 0 source 0 dataset} nothing.
 */
public final class Identities implements View, IdentityShard {
    private static final byte[] NOTHING = {};
    private static final byte[] OUTGOING = {'o'};
    private static final int MAX_PAGE_BYTES = 1 << 20;

    /** A page of digests stands for at most this many pages of content. */
    private static final int HASHED_PAGES = 64;

    private final Rocks rocks;
    private final Serving<IdentityShard> serving;

    public Identities(Path directory, int partition, Placement<IdentityShard> placement) {
        this.rocks = new Rocks(directory);
        this.serving = new Serving<>(placement, partition, this);
    }

    @Override
    public void apply(List<Update> updates) {
        Map<Journal.Key, byte[]> latest = new LinkedHashMap<>();
        updates.forEach(
                update -> latest.put(Journal.Key.read(update.key()), requireNonNullElse(update.value(), NOTHING)));
        Changes changes = new Changes();
        latest.forEach((key, targets) -> {
            byte[] outgoing = key("o" + key.id(), key.dataset());
            byte[] before = requireNonNullElse(rocks.get(outgoing), NOTHING);
            Links.targets(before).forEach(target -> changes.delete(incoming(target, key)));
            Links.targets(targets).forEach(target -> changes.put(incoming(target, key), NOTHING));
            if (targets.length > 0) {
                changes.put(outgoing, targets);
            } else if (before.length > 0) {
                changes.delete(outgoing);
            }
        });
        rocks.write(changes);
    }

    @Override
    public List<List<String>> neighbours(Within within, List<String> ids, boolean incomingToo, int most) {
        serving.await(within);
        List<List<String>> all = new ArrayList<>();
        Set<String> distinct = new HashSet<>();
        for (String id : ids) {
            Set<String> found = new LinkedHashSet<>();
            if (distinct.size() <= most) {
                scan("o" + id, within, (rest, value) -> found.addAll(Links.targets(value)), () -> found.size() <= most);
            }
            if (incomingToo && distinct.size() <= most) {
                scan(
                        "i" + id,
                        within,
                        (rest, value) -> found.add(rest.substring(0, rest.length() - 1)),
                        () -> found.size() <= most);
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
            long dataset = ByteBuffer.wrap(key).getLong(key.length - Long.BYTES);
            if (within.includes(dataset)) {
                items.add(new LinkDigest(
                        dataset, new String(key, 1, key.length - 2 - Long.BYTES, UTF_8), Sha256.of(value)));
            }
            bytes[0] += key.length + value.length / HASHED_PAGES;
            return true;
        });
        return new LinkPage(items, next.get());
    }

    /** Gives what stands between {@code start} and the dataset in each visible key, with the value. */
    private void scan(String start, Within within, BiConsumer<String, byte[]> action, BooleanSupplier goOn) {
        byte[] prefix = (start + '\0').getBytes(UTF_8);
        rocks.scan(prefix, prefix, (key, value) -> {
            int end = key.length - Long.BYTES;
            if (within.includes(ByteBuffer.wrap(key).getLong(end))) {
                action.accept(new String(key, prefix.length, end - prefix.length, UTF_8), value);
            }
            return goOn.getAsBoolean();
        });
    }

    private static byte[] incoming(String target, Journal.Key source) {
        return key("i" + target + '\0' + source.id(), source.dataset());
    }

    private static byte[] key(String text, long dataset) {
        byte[] utf8 = text.getBytes(UTF_8);
        return ByteBuffer.allocate(utf8.length + 1 + Long.BYTES)
                .put(utf8)
                .put((byte) 0)
                .putLong(dataset)
                .array();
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
