package dev.millrace.ingest.core;

import java.util.Arrays;
import java.util.Objects;

/**
 * Decides what happens when a copy from another dataset meets the current version of an entity. The later origin wins,
 * so datasets that copy from each other converge, along any paths and in any order.
 *
 * <p>Two things go beyond that. A job that copies one way keeps what it wrote equal to its source, even if that source is
 * replaced or restored. And a retraction removes only copies, never a version that came another way. Whenever a dataset
 * departs from the order of origins, it revises the later origin, so that the order holds again for everyone else.
 */
final class CopyRule {
    /** What the rule needs of either version. */
    record Candidate(Origin origin, byte[] digest, boolean deleted) {}

    enum CopyAction {
        /** Stores the copy as a new version. */
        STORE,
        /** Keeps the current version, and notes another origin for it. Its feed has no change. */
        RELABEL,
        /** The same, and then sends the current version through the feed again, so that other datasets learn its origin. */
        RESTATE,
        IGNORE
    }

    /** @param conflict whether the two versions differ, and neither was written with knowledge of the other */
    record CopyDecision(CopyAction action, Provenance provenance, boolean conflict) {}

    private final WriteRequest.JobWrite job;
    private final Candidate copy;
    private final Candidate current;
    private final Provenance held;
    private final boolean own;
    private final boolean mirror;

    /** Whether this job has copied the current version from this source, whose later records are therefore later. */
    private final boolean sameFeed;

    private CopyRule(WriteRequest.JobWrite job, Candidate copy, Candidate current, Provenance held) {
        this.job = job;
        this.copy = copy;
        this.current = current;
        this.held = held;
        this.own = job.job().equals(held.job());
        this.mirror = !job.twoWay() && (job.force() || !copy.origin.hasBeenHere());
        this.sameFeed = own && Objects.equals(job.source(), held.source());
    }

    /** @param relabelled whether the current version's origin is one that its feed does not show */
    static CopyDecision decide(
            WriteRequest.JobWrite job, Candidate copy, Candidate current, Provenance held, boolean relabelled) {
        CopyRule rule = new CopyRule(job, copy, current, held);
        int order = Origin.ORDER.compare(copy.origin, current.origin);
        if (Arrays.equals(copy.digest, current.digest)) {
            return order > 0 ? rule.laterAndEqual() : rule.earlierAndEqual();
        }
        boolean later = order > 0 || (order == 0 && Arrays.compareUnsigned(copy.digest, current.digest) > 0);
        return later ? rule.later() : rule.earlier(relabelled);
    }

    /**
     * Datasets that were loaded with the same data stay quiet. But if the copy has a past, a dataset further on may hold a
     * version in between. That one must get the copy, although it is no change here.
     */
    private CopyDecision laterAndEqual() {
        Origin origin = copy.origin.after(current.origin);
        boolean news = !copy.origin.isFirst();
        return new CopyDecision(
                news && !(mirror && job.overwrite()) ? CopyAction.STORE : CopyAction.RELABEL,
                new Provenance(origin, held.job(), own ? job.source() : held.source()),
                false);
    }

    /** The copy may have replaced a version that another dataset still holds, and would go no further from here. */
    private CopyDecision earlierAndEqual() {
        return copy.origin.knowsMoreThan(current.origin)
                        && !current.origin.descendsFrom(copy.origin)
                        && !(mirror && job.overwrite())
                ? restate(false)
                : new CopyDecision(CopyAction.IGNORE, held, false);
    }

    private CopyDecision restate(boolean conflict) {
        Origin origin = current.origin.after(copy.origin).revised(current.origin.retracted());
        return new CopyDecision(CopyAction.RESTATE, new Provenance(origin, held.job(), held.source()), conflict);
    }

    private CopyDecision later() {
        Origin origin = copy.origin.after(current.origin);
        if (origin.retracted() && !current.deleted && !own && !(mirror && job.overwrite())) {
            return new CopyDecision(CopyAction.RESTATE, new Provenance(origin.revised(false), held.job(), null), false);
        }
        boolean concurrent = !copy.origin.descendsFrom(current.origin) && !(mirror && job.overwrite());
        Origin stored = concurrent && concernsOthers(current) ? origin.revised(origin.retracted()) : origin;
        return new CopyDecision(
                CopyAction.STORE,
                new Provenance(stored, job.job(), job.source()),
                concurrent && !own && bothAreWrites());
    }

    private CopyDecision earlier(boolean relabelled) {
        Origin origin = current.origin.after(copy.origin);
        boolean revives = current.origin.retracted()
                && !copy.deleted
                && (mirror || copy.origin.time() == current.origin.time())
                && !sameFeed;
        if (revives || (mirror && (job.overwrite() || (own && !sameFeed)))) {
            return new CopyDecision(
                    CopyAction.STORE, new Provenance(origin.revised(copy.origin.retracted()), job.job(), null), false);
        }
        boolean concurrent = !current.origin.descendsFrom(copy.origin);
        if (!concurrent && !relabelled) {
            return new CopyDecision(CopyAction.IGNORE, held, false);
        }
        return relabelled || concernsOthers(copy)
                ? restate(concurrent && bothAreWrites())
                : new CopyDecision(CopyAction.IGNORE, held, bothAreWrites());
    }

    /**
     * Whether the dataset that wrote a conflict's loser may not get the winner. That happens if a dataset on the way there
     * had equal content, and only relabelled it. It cannot happen between the two ends of a two-way link.
     */
    private boolean concernsOthers(Candidate loser) {
        String writer = loser.origin.dataset();
        return !job.twoWay() || !(writer.equals(Origin.HERE) || writer.equals(job.source()));
    }

    private boolean bothAreWrites() {
        return !copy.origin.retracted() && !current.origin.retracted();
    }
}
