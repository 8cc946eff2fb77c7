package dev.millrace.jobs.stage;

import static java.util.Objects.requireNonNull;

import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.ingest.core.WriteResult;
import dev.millrace.jobs.checkpoint.JobCheckpoint;
import dev.millrace.jobs.checkpoint.JobPeers;
import dev.millrace.jobs.checkpoint.JobPosition;
import dev.millrace.platform.catalogue.Peer;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Rendering;
import org.jspecify.annotations.Nullable;

/**
 * What one run knows of the datasets at its two ends. If both are on Millrace hubs and no transform is in between, versions
 * keep their origins, and the sink keeps the later of any two. The stages tell it of their ends as they learn of them.
 */
public final class Replication {
    private final JobTopology topology;
    private final Store store;
    private final Json.Obj definition;
    private final JobCheckpoint checkpoint;
    private final boolean transforms;
    private @Nullable Peer source;
    private @Nullable Peer sink;
    private @Nullable String localSource;
    private @Nullable String localSink;

    /** The job's earlier copies have no origins, and so would pass for later writes than the versions that follow them. */
    private boolean catchesUpWithoutOrigins;

    private Rendering.@Nullable Format sourceFormat;
    private boolean atEnd;
    private long conflicts;
    private long outdated;

    public Replication(
            JobTopology topology, Store store, Json.Obj definition, JobCheckpoint checkpoint, boolean transforms) {
        this.topology = topology;
        this.store = store;
        this.definition = definition;
        this.checkpoint = checkpoint;
        this.transforms = transforms;
        this.catchesUpWithoutOrigins = checkpoint.peers().plainCopies();
    }

    /** {@code name} is given for a dataset of the job's store. */
    public void setSource(@Nullable Peer peer, @Nullable String name) {
        if (peer == null
                && checkpoint.peers().sourceIsPeer()
                && checkpoint.position().token() != null) {
            throw notAHub("source");
        }
        source = peer;
        localSource = name;
        link();
    }

    /** {@code name} is given for a dataset of the job's store. */
    public void setSink(@Nullable Peer peer, @Nullable String name) {
        sink = peer;
        localSink = name;
        link();
    }

    /** Going on without origins could undo later writes. */
    public static Problem notAHub(String end) {
        return Problem.unavailable(
                "the " + end
                        + " no longer answers as a Millrace hub, as a node of release 1.0 does not; if it has been replaced for good, reset the job");
    }

    private void link() {
        if (keepsOrigins()) {
            topology.link(store, definition, requireNonNull(source), requireNonNull(sink));
        }
    }

    /** Says that the source is a server which knows only this format, and so may send back less than it was given. */
    public void setSourceFormat(Rendering.@Nullable Format format) {
        sourceFormat = format;
    }

    public Rendering.@Nullable Format sourceFormat() {
        return sourceFormat;
    }

    public @Nullable String sourceAddress() {
        return source == null ? null : source.address();
    }

    public @Nullable String sinkAddress() {
        return sink == null ? null : sink.address();
    }

    public boolean keepsOrigins() {
        return !transforms && source != null && sink != null;
    }

    /** Whether the source also gets copies from the sink. */
    public boolean isTwoWay() {
        if (transforms || source == null || sink == null) {
            return false;
        }
        // A source whose whole hub is new does not know yet that its job will copy from the sink.
        return source.receives()
                || sink.sends()
                || (checkpoint.peers().twoWay() && checkpoint.position().inAutomaticFullSync())
                || topology.leads(store, sink, source)
                || (localSource != null && localSink != null && topology.feeds(store, localSink, localSource));
    }

    /** How the sink must treat the next entities. {@code name} is that under which the job writes there. */
    public WriteRequest.JobWrite jobWrite(String name) {
        JobPosition position = checkpoint.position();
        boolean twoWay = isTwoWay();
        boolean overwrite = !twoWay
                && (position.inRequestedFullSync()
                        || catchesUpWithoutOrigins
                        || (localSource != null && localSink != null));
        return new WriteRequest.JobWrite(
                name,
                keepsOrigins() ? requireNonNull(source).dataset() : null,
                twoWay,
                overwrite,
                !twoWay && position.inRequestedFullSync(),
                position.inAutomaticFullSync());
    }

    /** Call it when the job begins its source anew. */
    public void onStartOver() {
        catchesUpWithoutOrigins = false;
        JobPeers known = checkpoint.peers();
        checkpoint.setPeers(new JobPeers(false, known.sourceIsPeer(), known.sink(), known.twoWay()));
    }

    /** Call it when the definition has got another source or sink. */
    public void forgetPeers() {
        checkpoint.setPeers(JobPeers.NONE);
    }

    /** Call it when entities have gone to the sink. */
    public void onWritten() {
        catchesUpWithoutOrigins |= !transforms && !keepsOrigins();
    }

    /** Says whether the page that is about to be committed is the last. */
    public void onPage(boolean last) {
        atEnd = last;
        remember();
    }

    /** Puts what later runs must know in the checkpoint. Call it before a save. */
    public void remember() {
        JobPeers known = checkpoint.peers();
        boolean bothKnown = source != null && sink != null;
        checkpoint.setPeers(new JobPeers(
                catchesUpWithoutOrigins && !(atEnd && keepsOrigins()),
                source != null,
                known.sink(),
                bothKnown ? isTwoWay() : known.twoWay()));
    }

    public void count(WriteResult result) {
        conflicts += result.conflicts();
        outdated += result.outdated();
        checkpoint.addConflicts(result.conflicts());
    }

    public long conflicts() {
        return conflicts;
    }

    public long outdated() {
        return outdated;
    }
}
