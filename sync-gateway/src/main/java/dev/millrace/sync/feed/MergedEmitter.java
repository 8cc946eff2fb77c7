package dev.millrace.sync.feed;

import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Journal;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.LogChunk;
import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Sends what some records of one chunk of the journal stand for. It is used once. */
final class MergedEmitter {
    private static final int MAX_RECORDS = 1_000;
    private static final int MAX_REMEMBERED_MEMBERS = 2_000;

    private final ClusterView view;
    private final LogChunk chunk;
    private final FeedSource.FeedSink sink;
    private final Rendering rendering;
    private final Map<Journal.Key, Integer> lastUnlinked = new HashMap<>();
    private boolean emitted;

    MergedEmitter(ClusterView view, LogChunk chunk, FeedSource.FeedSink sink, Rendering rendering) {
        this.view = view;
        this.chunk = chunk;
        this.sink = sink;
        this.rendering = rendering;
    }

    /** Each subject on its own. Returns the index of the next record. */
    int subjects(int from, int to) {
        Map<String, Integer> changed = new LinkedHashMap<>();
        int end = from;
        for (; end < to && changed.size() < ReadService.BATCH_SIZE; end++) {
            Journal.Key key = keyAt(end);
            if (key != null && key.version() != Journal.UNLINKED) {
                changed.putIfAbsent(key.id(), end);
            }
        }
        Iterator<List<Part>> parts = view.reads.partsInSteps(view.scope, List.copyOf(changed.keySet()));
        for (Map.Entry<String, Integer> change : changed.entrySet()) {
            Encoded entity = sink.full() ? null : attempt(() -> ClusterView.subject(change.getKey(), parts.next()));
            if (entity == null) {
                return change.getValue();
            }
            send(entity, chunk.offset(change.getValue()) + 1);
        }
        return end;
    }

    /** Each subject with its cluster. Returns the index of the next record. */
    int clusters(int from, int to, FeedProgress progress, long horizon) {
        ClusterPlanner planner = new ClusterPlanner(view, progress, horizon);
        MemoryScope held = new MemoryScope();
        int index = from;
        for (int planned = 0;
                index < to && planned < MAX_RECORDS && !sink.full() && planner.sentCount() < MAX_REMEMBERED_MEMBERS;
                index++) {
            Journal.Key key = keyAt(index);
            FeedProgress.UnfinishedRecord unfinished = progress.unfinished();
            if (unfinished != null && unfinished.offset() != chunk.offset(index)) {
                progress.setUnfinished(null);
            }
            if (key == null
                    || (key.version() == Journal.UNLINKED
                            && progress.unfinished() == null
                            && isRepeated(key, index, to))) {
                continue;
            }
            int at = index;
            planned++;
            ClusterPlanner.Plan plan = attempt(() -> held.replace(() -> planner.plan(key, chunk, at)));
            if (plan instanceof ClusterPlanner.Whole whole) {
                for (int i = 0; i < whole.entities().size(); i++) {
                    send(
                            whole.entities().get(i),
                            chunk.offset(at) + (i == whole.entities().size() - 1 ? 1 : 0));
                }
            } else if (plan == null
                    || !held.extend(
                            () -> sendUnmerged((ClusterPlanner.Unmerged) plan, key.id(), chunk.offset(at), progress))) {
                break;
            }
            plan.onSent().run();
            progress.setUnfinished(null);
        }
        return index;
    }

    /** Returns whether it has sent all. */
    private boolean sendUnmerged(ClusterPlanner.Unmerged plan, String subject, long offset, FeedProgress progress) {
        FeedProgress.UnfinishedRecord unfinished = progress.unfinished();
        List<String> ids = unfinished == null
                ? plan.ids()
                : plan.ids().stream()
                        .filter(id -> ReadService.ID_ORDER.compare(id, unfinished.lastId()) > 0)
                        .toList();
        Iterator<List<Part>> parts = view.reads.partsInSteps(view.scope, ids);
        MemoryScope held = new MemoryScope();
        for (int i = 0; i < ids.size(); i++) {
            String id = ids.get(i);
            List<Encoded> entities = sink.full()
                    ? null
                    : attempt(() -> {
                        Encoded own = ClusterView.subject(id, parts.next());
                        // A member that has left the cluster meanwhile is sent by the record of that change.
                        boolean left = plan.limit().equals(ClusterPlanner.TOO_MANY)
                                && !id.equals(subject)
                                && held.replace(() -> view.members(id)) != null;
                        return left ? List.<Encoded>of() : List.of(ClusterView.marked(own, plan.limit()));
                    });
            if (entities == null) {
                return false;
            }
            progress.setUnfinished(
                    new FeedProgress.UnfinishedRecord(chunk.partition().partition(), offset, id));
            for (Encoded entity : entities) {
                send(entity, offset + (i == ids.size() - 1 ? 1 : 0));
            }
        }
        return true;
    }

    /** Whether a later record says the same, that a link to this subject was removed. Fixing a wrong link makes many such. */
    private boolean isRepeated(Journal.Key unlinked, int index, int to) {
        if (lastUnlinked.isEmpty()) {
            for (int i = index; i < to; i++) {
                Journal.Key key = keyAt(i);
                if (key != null && key.version() == Journal.UNLINKED) {
                    lastUnlinked.put(key, i);
                }
            }
        }
        return lastUnlinked.getOrDefault(unlinked, index) > index;
    }

    /** Null for a record of another dataset. */
    private Journal.@Nullable Key keyAt(int index) {
        byte[] bytes = chunk.key(index);
        return view.scope.includes(ByteBuffer.wrap(bytes).getLong()) ? Journal.Key.read(bytes) : null;
    }

    /** Null after a failure, if something has been emitted. That must be passed first; the next call meets the failure again. */
    private <T> @Nullable T attempt(Supplier<T> read) {
        try {
            return read.get();
        } catch (Problem problem) {
            if (!emitted) {
                throw problem;
            }
            return null;
        }
    }

    private void send(Encoded entity, long next) {
        emitted = true;
        if (sink instanceof FeedSource.FeedEntitySink whole) {
            whole.entity(entity, null);
            return;
        }
        JsonOutput out = new JsonOutput(entity.size());
        rendering.entity(entity, Json.Obj.EMPTY, out);
        sink.element(out.toBytes(), 0, out.size(), next);
    }
}
