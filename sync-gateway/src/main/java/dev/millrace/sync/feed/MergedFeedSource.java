package dev.millrace.sync.feed;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueSnapshot;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.MergedSubject;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Token;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.LogChunk;
import dev.millrace.web.access.Caller;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/**
 * A store's merged feed. The journal says which subjects changed, and each is looked up in its current state, which is
 * at least as new as the record. Any later change has a later record, so a subscriber converges on what lookups return.
 *
 * <p>With sameAs clusters, a cluster is sent under its smallest URI. Its other members are sent as deletions, since
 * each may have identified a cluster before. A split reaches both sides, because the writer journals the target of each
 * link that it removes.
 */
final class MergedFeedSource implements FeedSource {
    /** The datasets that a token covers, and the id of the newest dataset in the store at the time. */
    private record SelectionState(DatasetSelection selection, long newest) {}

    /**
     * What a subscriber asks of a merged feed.
     *
     * @param only dataset ids in ascending order; null means all that the caller may read
     */
    record MergedFeedQuery(Caller caller, Store store, long @Nullable [] only, boolean clusters) {}

    private final Catalogue catalogue;
    private final Watermarks watermarks;
    private final ReadService reads;
    private final List<TopicPartition> journal;
    private final Caller caller;
    private final Store store;
    private final long @Nullable [] only;
    private final boolean clusters;
    private final Rendering rendering;
    private volatile SelectionState state;

    MergedFeedSource(
            Catalogue catalogue,
            Watermarks watermarks,
            ReadService reads,
            List<TopicPartition> journal,
            MergedFeedQuery query,
            Function<long[], Rendering> rendering) {
        this.catalogue = catalogue;
        this.watermarks = watermarks;
        this.reads = reads;
        this.journal = journal;
        this.caller = query.caller();
        this.store = query.store();
        this.only = query.only();
        this.clusters = query.clusters();
        this.state = current();
        this.rendering = rendering.apply(state.selection.ids());
    }

    private SelectionState current() {
        CatalogueSnapshot stores = catalogue.stores();
        long[] all = stores.datasetIds(store);
        return new SelectionState(
                DatasetSelection.of(stores.datasets(store), store, caller, only),
                all.length == 0 ? 0 : all[all.length - 1]);
    }

    /** The offsets of a token, or null if it is from another feed or for other datasets. */
    long @Nullable [] offsets(String text) {
        List<Long> numbers = Token.decode(text, Token.Kind.MERGED, 5, 0).numbers();
        boolean same = numbers.get(0) == store.id()
                && numbers.get(1) == (clusters ? 1 : 0)
                && numbers.get(3) == state.selection.hash(numbers.get(2));
        return same ? numbers.stream().skip(4).mapToLong(Long::longValue).toArray() : null;
    }

    @Override
    public String token(long[] offsets) {
        SelectionState now = state;
        List<Long> numbers =
                new ArrayList<>(List.of(store.id(), clusters ? 1L : 0L, now.newest, now.selection.hash(now.newest)));
        Arrays.stream(offsets).forEach(numbers::add);
        return new Token(Token.Kind.MERGED, numbers, List.of()).encode();
    }

    @Override
    public List<TopicPartition> partitions() {
        return journal;
    }

    @Override
    public Rendering rendering() {
        return rendering;
    }

    @Override
    public int emit(LogChunk chunk, int from, int to, FeedSink sink) {
        // The read barrier is later than the chunk, so the catalogue knows every dataset in it.
        ReadBarrier ends = watermarks.barrierAfter(chunk.partition(), chunk.offset(to - 1));
        catalogue.await(ends);
        check();
        ReadScope scope = new ReadScope(List.of(store), state.selection.ids(), ends);
        Map<String, Integer> changed = new LinkedHashMap<>();
        int end = from;
        for (; end < to && changed.size() < ReadService.BATCH_SIZE; end++) {
            byte[] bytes = chunk.key(end);
            Journal.Key key = scope.includes(ByteBuffer.wrap(bytes).getLong()) ? Journal.Key.read(bytes) : null;
            if (key != null && (clusters || key.version() != Journal.UNLINKED)) {
                changed.putIfAbsent(key.id(), end);
            }
        }
        MemoryScope fetched = new MemoryScope();
        Iterator<MergedSubject> subjects =
                fetched.replace(() -> reads.subjects(scope, changed.keySet().iterator()));
        MemoryScope cluster = fetched.extend(MemoryScope::new);
        Set<String> sent = new HashSet<>();
        int reached = from;
        try {
            for (Map.Entry<String, Integer> change : changed.entrySet()) {
                if (sink.full()) {
                    return change.getValue();
                }
                List<Encoded> entities;
                try {
                    entities = clusters
                            ? cluster.replace(() -> cluster(scope, change.getKey(), sent))
                            : List.of(mergedOrDeletion(subjects.next()));
                } catch (Problem problem) {
                    if (reached == from) {
                        throw problem;
                    }
                    // What has been emitted must be passed first. The next call meets the problem again.
                    return change.getValue();
                }
                send(entities, chunk.offset(change.getValue()), sink);
                reached = change.getValue() + 1;
            }
            return end;
        } finally {
            fetched.release();
        }
    }

    private void send(List<Encoded> entities, long offset, FeedSink sink) {
        if (sink instanceof FeedEntitySink whole) {
            entities.forEach(entity -> whole.entity(entity, null));
            return;
        }
        for (int i = 0; i < entities.size(); i++) {
            JsonOutput out = new JsonOutput(entities.get(i).size());
            rendering.entity(entities.get(i), Json.Obj.EMPTY, out);
            sink.element(out.toBytes(), 0, out.size(), i == entities.size() - 1 ? offset + 1 : offset);
        }
    }

    private List<Encoded> cluster(ReadScope scope, String id, Set<String> sent) {
        if (sent.contains(id)) {
            return List.of();
        }
        List<String> members = reads.sameAsCluster(scope, id, SameAs.BOTH);
        String head = Collections.min(members, ReadService.ID_ORDER);
        MemoryLease.hold(2 * Footprint.ofTexts(members));
        sent.addAll(members);
        MergedSubject subject =
                head.equals(id) ? reads.merged(scope, members) : reads.subject(scope, head, SameAs.BOTH);
        List<Encoded> entities = new ArrayList<>(List.of(mergedOrDeletion(subject)));
        members.stream().filter(member -> !member.equals(head)).forEach(member -> entities.add(deletion(member)));
        return entities;
    }

    private static Encoded mergedOrDeletion(MergedSubject subject) {
        return subject.exists() ? subject.merged() : deletion(subject.id());
    }

    private static Encoded deletion(String id) {
        return Encoded.of(Entity.deletion(id)).stamp(Encoded.NEVER);
    }

    @Override
    public boolean canEmitWithoutBlocking(LogChunk chunk) {
        return false;
    }

    @Override
    public boolean skipsSuperseded() {
        return false;
    }

    @Override
    public void check() {
        caller.check();
        SelectionState before = state;
        SelectionState now = current();
        if (catalogue.stores().store(store.id()) == null
                || now.selection.hash(before.newest) != before.selection.hash(before.newest)) {
            throw Problem.notFound(
                    "a dataset of this merged feed has been deleted, or the grants on them have changed");
        }
        state = now.newest > before.newest ? now : before;
    }
}
