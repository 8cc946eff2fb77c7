package dev.millrace.query.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.catalogue.LargeWrites;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.platform.views.ViewShards;
import java.util.function.BiFunction;
import org.apache.kafka.common.TopicPartition;

/** Each shard is a partition of the journal or of the links, and is called on the node that owns it. */
public final class ClusterShardRouter implements ShardRouter {
    private final HubTopics topics;
    private final ViewShards shards;
    private final LargeWrites largeWrites;

    public ClusterShardRouter(HubTopics topics, ViewShards shards, LargeWrites largeWrites) {
        this.largeWrites = largeWrites;
        this.topics = topics;
        this.shards = shards;
    }

    @Override
    public int shardCount() {
        return topics.journal().size();
    }

    @Override
    public int subjectShard(long store, String id) {
        return topics.subjectPartition(store, id.getBytes(UTF_8));
    }

    @Override
    public int identityShard(long store) {
        return topics.storePartition(store);
    }

    @Override
    public <R> R readSubjects(ReadScope scope, int shard, BiFunction<SubjectShard, ShardScope, R> read) {
        ShardScope within = within(scope, topics.journal().get(shard));
        return shards.subjects().read(shard, owner -> read.apply(owner, within));
    }

    @Override
    public <R> R readIdentities(ReadScope scope, int shard, BiFunction<IdentityShard, ShardScope, R> read) {
        ShardScope within = within(scope, topics.links().get(shard));
        return shards.identities().read(shard, owner -> read.apply(owner, within));
    }

    private ShardScope within(ReadScope scope, TopicPartition partition) {
        MemoryLease.require();
        long afterLargeWrites = largeWrites.awaitIndexed(scope.barrier(), scope.datasets(), partition);
        return new ShardScope(Math.max(scope.offsetOf(partition), afterLargeWrites), scope.datasets());
    }
}
