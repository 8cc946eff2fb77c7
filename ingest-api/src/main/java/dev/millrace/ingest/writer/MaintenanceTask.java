package dev.millrace.ingest.writer;

/**
 * Long-running work that a writer does in small steps between requests. After a failure it starts again from the
 * beginning, so steps must be idempotent.
 */
interface MaintenanceTask {
    /** The store that it works on. */
    long store();

    /** Whether a step would get anywhere now. */
    default boolean isReady() {
        return true;
    }

    /** Runs before each step, and writes nothing. If it throws, the task is retried later. */
    default void prepare() {}

    /** Does a bounded amount of work within the commit, and returns whether more remains. */
    boolean step(WriterCommit commit);

    /** Runs once the last step is committed. If it throws, that step and this method are retried later. */
    default void finish() {}
}
