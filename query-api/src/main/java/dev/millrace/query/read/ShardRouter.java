package dev.millrace.query.read;

import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.Scope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.platform.views.Within;
import java.util.function.BiFunction;

/** Finds the shard that holds a subject or a store's links, and calls it. A call may be retried. */
public interface ShardRouter {
    int shardCount();

    int subjectShard(long store, String id);

    int identityShard(long store);

    <R> R readSubjects(Scope scope, int shard, BiFunction<SubjectShard, Within, R> read);

    <R> R readIdentities(Scope scope, int shard, BiFunction<IdentityShard, Within, R> read);
}
