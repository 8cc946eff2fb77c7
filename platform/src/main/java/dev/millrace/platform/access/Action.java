package dev.millrace.platform.access;

/** What a grant allows. */
public enum Action {
    READ,
    WRITE,
    /** Creating, changing and deleting a dataset or a store. */
    ADMIN
}
