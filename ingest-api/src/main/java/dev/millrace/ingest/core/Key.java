package dev.millrace.ingest.core;

/** Identifies one entity in one dataset. */
public record Key(long dataset, String id) {}
