package dev.millrace.query.read;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.schemas.stored.Part;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/**
 * The parts of a batch of ids, in their order. A shard is asked only when the next id needs it, and it answers for as many
 * of its ids as fit in a step. So a large entity is loaded only when it is the next.
 */
final class PartsIterator implements Iterator<List<Part>> {
    /** One shard's ids that are yet to be fetched, and the answers that are yet to be returned. */
    private static final class ShardQueue {
        final List<String> ids = new ArrayList<>();
        final Deque<List<Part>> fetched = new ArrayDeque<>();
        final MemoryScope page = new MemoryScope();
    }

    private final ReadService reads;
    private final ReadScope scope;
    private final Iterator<int[]> shardsOfIds;
    private final Map<Integer, ShardQueue> queues = new HashMap<>();

    PartsIterator(ReadService reads, ReadScope scope, List<String> ids) {
        this.reads = reads;
        this.scope = scope;
        List<int[]> all = new ArrayList<>();
        for (String id : ids) {
            int[] shards = reads.shardsOf(scope, id);
            all.add(shards);
            for (int shard : shards) {
                queues.computeIfAbsent(shard, unused -> new ShardQueue()).ids.add(id);
            }
        }
        this.shardsOfIds = all.iterator();
    }

    @Override
    public boolean hasNext() {
        return shardsOfIds.hasNext();
    }

    @Override
    public List<Part> next() {
        for (ShardQueue queue : queues.values()) {
            if (queue.fetched.isEmpty()) {
                queue.page.release();
            }
        }
        List<Part> parts = new ArrayList<>(2);
        for (int shard : shardsOfIds.next()) {
            ShardQueue queue = requireNonNull(queues.get(shard));
            if (queue.fetched.isEmpty()) {
                fetch(shard, queue);
            }
            parts.addAll(queue.fetched.remove());
        }
        parts.sort(Comparator.comparingLong(Part::dataset));
        parts.forEach(ReadService::charge);
        return parts;
    }

    private void fetch(int partition, ShardQueue queue) {
        List<String> ids = List.copyOf(queue.ids);
        queue.fetched.addAll(queue.page.replace(() -> reads.readShard(
                scope, partition, (shard, within) -> shard.parts(within.limitedTo(ReadService.STEP_BYTES), ids))));
        queue.ids.subList(0, queue.fetched.size()).clear();
    }
}
