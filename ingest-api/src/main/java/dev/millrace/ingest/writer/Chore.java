package dev.millrace.ingest.writer;

/** Long work that a writer does in small steps between requests. After a failure it starts over, so steps are idempotent. */
interface Chore {
    /** Does a little within the commit, and says whether more remains. */
    boolean step(Commit commit);

    /** Runs once the last step is committed. */
    default void finish() {}
}
