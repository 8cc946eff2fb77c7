package dev.millrace.ldp;

/** What a Terse patch without {@code @remove} does. The API changed this without changing its media type. */
public enum TersePatchMode {
    /** Each subject and predicate in the body replaces its triples. */
    REPLACE,
    /** The body's triples are added. */
    MERGE
}
