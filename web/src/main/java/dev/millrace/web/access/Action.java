package dev.millrace.web.access;

/** What a grant allows. */
public enum Action {
    READ,
    WRITE,
    /** Creating, changing and deleting a dataset or a store. */
    ADMIN
}
