package dev.millrace.formats.importing;

/** What to do with rows that have no id: refuse the file, or skip them. */
public enum EmptyIdPolicy {
    STOP,
    SKIP
}
