package dev.millrace.ingest.core;

/** Identifies one entity in one dataset. */
public record EntityKey(long dataset, String id) {}
