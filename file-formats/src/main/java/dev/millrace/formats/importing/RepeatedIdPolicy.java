package dev.millrace.formats.importing;

/** What to do with rows that share an id: refuse the file, keep one of them, or keep all as successive versions. */
public enum RepeatedIdPolicy {
    STOP,
    FIRST,
    LAST,
    VERSIONS
}
