package dev.millrace.ingest.writer;

/** Long work that a writer does in small steps between requests. After a failure it starts over, so steps are idempotent. */
interface Chore {
    /** Runs before each step, and writes nothing. If it throws, the chore is tried again later. */
    default void prepare() {}

    /** Does a little within the commit, and says whether more remains. */
    boolean step(Commit commit);

    /** Runs once the last step is committed. If it throws, that step and this run again later. */
    default void finish() {}
}
