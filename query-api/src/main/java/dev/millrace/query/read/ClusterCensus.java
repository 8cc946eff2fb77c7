package dev.millrace.query.read;

import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.ReadScope;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.function.LongUnaryOperator;
import java.util.stream.Stream;

/** Finds the largest sameAs clusters. It reads all links twice, and keeps about 50 bytes for each URI in them. */
public final class ClusterCensus {
    private static final int BYTES_PER_SLOT = 20;

    /** A cluster. {@code links} counts those that start or end at its most linked URI. */
    public record LargeCluster(long store, int members, String mostLinked, int links) {}

    /** A hash table of the URIs' hashes, which is also a union-find forest. */
    private long[] hashes = new long[16];

    private int[] numbers = new int[16];
    private int[] parents = new int[8];
    private int[] degrees = new int[8];
    private int count;
    private final MemoryScope held = new MemoryScope();

    private ClusterCensus() {}

    /**
     * The largest clusters that have at least {@code minMembers}, largest first.
     *
     * @param storeOf gives a dataset's store. The scope's stores must share an identity shard.
     */
    public static List<LargeCluster> largest(
            LinkReader links, ReadScope scope, LongUnaryOperator storeOf, int minMembers, int limit) {
        ClusterCensus census = new ClusterCensus();
        links.forEachPart(scope, part -> {
            long store = storeOf.applyAsLong(part.dataset());
            int source = census.add(hash(store, part.id()));
            part.targets().forEach(target -> census.join(source, census.add(hash(store, target))));
        });
        Map<Integer, Integer> sizes = census.sizesByMostLinked(minMembers, limit);
        List<LargeCluster> found = new ArrayList<>();
        if (!sizes.isEmpty()) {
            links.forEachPart(
                    scope,
                    part -> Stream.concat(Stream.of(part.id()), part.targets().stream())
                            .forEach(id -> {
                                long store = storeOf.applyAsLong(part.dataset());
                                int slot = census.slot(hash(store, id));
                                Integer size = census.hashes[slot] == 0 ? null : sizes.remove(census.numbers[slot]);
                                if (size != null) {
                                    found.add(new LargeCluster(store, size, id, census.degrees[census.numbers[slot]]));
                                }
                            }));
        }
        census.held.release();
        found.sort(Comparator.comparingInt(LargeCluster::members).reversed().thenComparing(LargeCluster::mostLinked));
        return found;
    }

    /** Never zero, which marks a free slot. */
    private static long hash(long store, String id) {
        long hash = store;
        for (int i = 0; i < id.length(); i++) {
            hash = Long.rotateLeft((hash + id.charAt(i)) * 0x9E3779B97F4A7C15L, 29);
        }
        return hash == 0 ? 1 : hash;
    }

    private int slot(long hash) {
        int slot = (int) ((hash * 0x9E3779B97F4A7C15L) >>> 32) & (hashes.length - 1);
        while (hashes[slot] != 0 && hashes[slot] != hash) {
            slot = (slot + 1) & (hashes.length - 1);
        }
        return slot;
    }

    private int add(long hash) {
        if (count == parents.length) {
            grow();
        }
        int slot = slot(hash);
        if (hashes[slot] == 0) {
            hashes[slot] = hash;
            numbers[slot] = count;
            parents[count] = count;
            count++;
        }
        return numbers[slot];
    }

    private void grow() {
        held.hold(2L * BYTES_PER_SLOT * hashes.length);
        long[] oldHashes = hashes;
        int[] oldNumbers = numbers;
        hashes = new long[oldHashes.length * 2];
        numbers = new int[hashes.length];
        parents = Arrays.copyOf(parents, count * 2);
        degrees = Arrays.copyOf(degrees, count * 2);
        for (int i = 0; i < oldHashes.length; i++) {
            if (oldHashes[i] != 0) {
                int slot = slot(oldHashes[i]);
                hashes[slot] = oldHashes[i];
                numbers[slot] = oldNumbers[i];
            }
        }
    }

    private void join(int source, int target) {
        degrees[source]++;
        degrees[target]++;
        parents[root(source)] = root(target);
    }

    private int root(int member) {
        int at = member;
        while (parents[at] != at) {
            parents[at] = parents[parents[at]];
            at = parents[at];
        }
        return at;
    }

    /** The size of each of the largest clusters, by the number of its most linked member. */
    private Map<Integer, Integer> sizesByMostLinked(int minMembers, int limit) {
        int[] sizes = new int[count];
        int[] mostLinked = new int[count];
        for (int member = 0; member < count; member++) {
            int root = root(member);
            if (sizes[root]++ == 0 || degrees[member] > degrees[mostLinked[root]]) {
                mostLinked[root] = member;
            }
        }
        PriorityQueue<Integer> largest = new PriorityQueue<>(Comparator.comparingInt(root -> sizes[root]));
        for (int root = 0; root < count; root++) {
            if (sizes[root] >= minMembers && largest.add(root) && largest.size() > limit) {
                largest.remove();
            }
        }
        Map<Integer, Integer> found = new HashMap<>();
        largest.forEach(root -> found.put(mostLinked[root], sizes[root]));
        return found;
    }
}
