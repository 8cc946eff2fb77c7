package dev.millrace.ingest.core;

/** One entity of one dataset. */
public record Key(long dataset, String id) {}
