package dev.millrace.query.read;

import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.SubjectShard;
import java.util.function.BiFunction;

/** Finds the shard that holds a subject or a store's links, and calls it. A call may be retried. */
public interface ShardRouter {
    int shardCount();

    int subjectShard(long store, String id);

    int identityShard(long store);

    <R> R readSubjects(ReadScope scope, int shard, BiFunction<SubjectShard, ShardScope, R> read);

    <R> R readIdentities(ReadScope scope, int shard, BiFunction<IdentityShard, ShardScope, R> read);
}
