package dev.millrace.query.read;

import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.schemas.problem.Limits;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Reads the sameAs links of a scope's datasets. */
public final class LinkReader {
    private static final int PAGE_SIZE = 2_000;

    private final ShardRouter router;
    private final Limits limits;

    LinkReader(ShardRouter router, Limits limits) {
        this.router = router;
        this.limits = limits;
    }

    /** The most members that a cluster may have to be merged. */
    public int maxMembers() {
        return limits.clusterMembers();
    }

    /** The ids that these link to, and optionally those that link to them. It stops soon after {@link #maxMembers}. */
    public List<String> neighbours(ReadScope scope, List<String> level, boolean both) {

        List<List<List<String>>> byShard = scope.stores().stream()
                .map(store -> router.identityShard(store.id()))
                .distinct()
                .map(partition -> router.readIdentities(
                        scope,
                        partition,
                        (shard, within) -> shard.neighbours(within, level, both, limits.clusterMembers())))
                .toList();
        List<String> neighbours = new ArrayList<>();
        for (int i = 0; i < level.size(); i++) {
            for (List<List<String>> found : byShard) {
                neighbours.addAll(found.get(i));
            }
        }
        return neighbours;
    }

    /** All ids that link to this one in the scope's one store, in pages. */
    public void forEachSource(ReadScope scope, String target, Predicate<List<String>> visitor) {
        MemoryScope held = new MemoryScope();
        for (byte[] from = {}; from != null; ) {
            byte[] start = from;
            IdentityShard.SourcePage page = held.replace(() -> router.readIdentities(
                    scope, shardOf(scope), (shard, within) -> shard.sources(within, target, start, PAGE_SIZE)));
            from = held.extend(() -> visitor.test(page.ids())) ? page.next() : null;
        }
        held.release();
    }

    /** Every part that has links. The scope's stores must share a shard. */
    void forEachPart(ReadScope scope, Consumer<IdentityShard.PartLinks> action) {
        MemoryScope held = new MemoryScope();
        for (byte[] from = {}; from != null; ) {
            byte[] start = from;
            IdentityShard.PartLinksPage page = held.replace(() -> router.readIdentities(
                    scope, shardOf(scope), (shard, within) -> shard.links(within, start, PAGE_SIZE)));
            page.items().forEach(action);
            from = page.next();
        }
        held.release();
    }

    private int shardOf(ReadScope scope) {
        return router.identityShard(scope.stores().get(0).id());
    }
}
