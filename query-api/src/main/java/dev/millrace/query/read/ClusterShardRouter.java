package dev.millrace.query.read;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.platform.log.Topics;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.Scope;
import dev.millrace.platform.views.Shards;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.platform.views.Within;
import java.util.function.BiFunction;

/** Each shard is a partition of the journal or of the links, and is called on the node that owns it. */
public final class ClusterShardRouter implements ShardRouter {
    private final Topics topics;
    private final Shards shards;

    public ClusterShardRouter(Topics topics, Shards shards) {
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
    public <R> R readSubjects(Scope scope, int shard, BiFunction<SubjectShard, Within, R> read) {
        Within within = scope.within(topics.journal().get(shard));
        return shards.subjects().read(shard, owner -> read.apply(owner, within));
    }

    @Override
    public <R> R readIdentities(Scope scope, int shard, BiFunction<IdentityShard, Within, R> read) {
        Within within = scope.within(topics.links().get(shard));
        return shards.identities().read(shard, owner -> read.apply(owner, within));
    }
}
