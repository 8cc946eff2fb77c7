package dev.millrace.jobs.transfer;

import dev.millrace.ingest.write.Writes;
import dev.millrace.jobs.outbound.Outbound;
import dev.millrace.platform.Platform;
import dev.millrace.query.read.Reads;
import dev.millrace.sync.feed.Sources;

/** What a run works with. */
public record Means(Platform platform, Sources sources, Reads reads, Writes writes, Outbound outbound) {}
