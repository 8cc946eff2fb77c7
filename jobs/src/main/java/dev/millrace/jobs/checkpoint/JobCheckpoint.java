package dev.millrace.jobs.checkpoint;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.core.WriterNotes;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import org.jspecify.annotations.Nullable;

/**
 * A job's saved position and the result of its last run. Each save is conditional on the previous one, so a node that has
 * lost the job is fenced as soon as the new owner has saved.
 */
public final class JobCheckpoint {
    /** Begins the instance id of a job that comes from a backup. */
    public static final String RESTORED_PREFIX = "restored-";

    private final CheckpointStore checkpoints;
    private final Store store;
    private final String instanceId;
    private @Nullable String stored;
    private JobPosition position;
    private boolean startedFullSync;
    private JobPeers peers;
    private JobPeers savedPeers;
    private long conflicts;
    private boolean rewound;
    private Json.@Nullable Obj lastRun;

    private JobCheckpoint(CheckpointStore checkpoints, Store store, String instanceId, @Nullable String stored) {
        this.checkpoints = checkpoints;
        this.store = store;
        this.instanceId = instanceId;
        this.stored = stored;
        Json.Obj json = stored == null ? Json.Obj.EMPTY : WriterNotes.parse(stored);
        this.position = new JobPosition(json.text("route"), json.text("token"), json.text("sync"));
        this.lastRun = json.object("lastRun");
        this.peers = JobPeers.read(json.object("peers"), position.token() != null);
        this.rewound = json.flag("rewound", stored == null && instanceId.startsWith(RESTORED_PREFIX));
        this.savedPeers = peers;
        this.conflicts = json.integer("conflicts", 0);
    }

    public static JobCheckpoint load(CheckpointStore checkpoints, Store store, String instanceId) {
        return new JobCheckpoint(checkpoints, store, instanceId, checkpoints.read(store, instanceId));
    }

    /** The last run of each job of a store that has run, by instance id. */
    public static Map<String, Json.Obj> lastRuns(CheckpointStore checkpoints, Store store) {
        Map<String, Json.Obj> runs = new HashMap<>();
        checkpoints.forEach(store, (instanceId, stored) -> {
            Json.Obj run = WriterNotes.parse(stored).object("lastRun");
            if (run != null) {
                runs.put(instanceId, run);
            }
        });
        return runs;
    }

    public JobPosition position() {
        return position;
    }

    /** Whether the start of a full sync has been saved since this object was loaded. */
    public boolean startedFullSync() {
        return startedFullSync;
    }

    public String instanceId() {
        return instanceId;
    }

    /** Whether the job has been reset or restored, and so reads from the beginning what it may have read before. */
    public boolean isRewound() {
        return rewound && position.pipelineId() == null;
    }

    /** Whether that was so when this was loaded. The job then accepts any kind of receiver. */
    public boolean wasRewound() {
        return rewound;
    }

    public JobPeers peers() {
        return peers;
    }

    /** Takes effect with the next save. */
    public void setPeers(JobPeers changed) {
        peers = changed;
    }

    /** Whether saving this position would change nothing. */
    public boolean isSaved(JobPosition next) {
        return next.equals(position) && peers.equals(savedPeers);
    }

    /** The conflicts that all runs of the job have resolved. */
    public long conflicts() {
        return conflicts;
    }

    /** Takes effect with the next save. */
    public void addConflicts(long count) {
        conflicts += count;
    }

    public void save(JobPosition next) {
        write(next, null);
    }

    /** Commits the entities and the position after them in one Kafka transaction. */
    public WriteResult saveWith(WriteBatch entities, JobPosition next) {
        return write(next, entities);
    }

    /** Makes the next save fail on any other node that still runs the job. */
    public void fence() {
        save(position);
    }

    /** Continues from a token, or from the beginning. A full sync is abandoned, as it would miss what is skipped. */
    public void reset(@Nullable String token) {
        rewound = token == null;
        peers = token == null ? peers : new JobPeers(false, false, null, peers.twoWay());
        save(new JobPosition(null, token, null));
    }

    /** Keeps later runs from completing a full sync. One that the source asked for stays: the sink is wrong without it. */
    public void abandonRequestedFullSync() {
        if (position.inRequestedFullSync()) {
            save(new JobPosition(position.pipelineId(), position.token(), null));
        }
    }

    public void saveLastRun(Json.Obj run) {
        lastRun = run;
        save(position);
    }

    /** The random member makes every value unique, so that saving the same position again still fences. */
    private WriteResult write(JobPosition next, @Nullable WriteBatch entities) {
        String value = WriterNotes.text(Json.object(
                "route",
                requireNonNullElse(next.pipelineId(), ""),
                "token",
                requireNonNullElse(next.token(), ""),
                "sync",
                requireNonNullElse(next.fullSyncId(), ""),
                "lastRun",
                lastRun,
                "peers",
                peers.json(),
                "conflicts",
                conflicts,
                "rewound",
                (rewound && next.pipelineId() == null) ? true : null,
                "write",
                UUID.randomUUID()));
        WriteResult result = checkpoints.compareAndSet(store, instanceId, stored, value, entities);
        savedPeers = peers;
        stored = value;
        startedFullSync |= next.inFullSync() && !Objects.equals(next.fullSyncId(), position.fullSyncId());
        position = next;
        return result;
    }
}
