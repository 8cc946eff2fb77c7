package dev.millrace.sync.feed;

import dev.millrace.platform.memory.Footprint;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What this node's merged feeds have found out about large clusters, by member. The least recently used entries go first. */
final class ClusterCache {
    private record MemberKey(Class<?> kind, long selection, String id) {}

    private final long maxBytes;
    private final Map<MemberKey, Object> facts = new LinkedHashMap<>(16, 0.75f, true);
    private long bytes;

    ClusterCache(long maxBytes) {
        this.maxBytes = maxBytes;
    }

    /** {@code selection} identifies the datasets whose links were followed. */
    synchronized <T> @Nullable T get(Class<T> kind, long selection, String id) {
        return facts.isEmpty() ? null : kind.cast(facts.get(new MemberKey(kind, selection, id)));
    }

    synchronized void put(long selection, Collection<String> ids, Object fact) {
        for (String id : ids) {
            bytes += facts.put(new MemberKey(fact.getClass(), selection, id), fact) == null ? Footprint.ofText(id) : 0;
        }
        for (Iterator<MemberKey> oldest = facts.keySet().iterator(); bytes > maxBytes; oldest.remove()) {
            bytes -= Footprint.ofText(oldest.next().id);
        }
    }
}
