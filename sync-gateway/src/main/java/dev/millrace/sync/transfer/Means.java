package dev.millrace.sync.transfer;

import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.Platform;
import dev.millrace.query.read.Reads;
import dev.millrace.sync.feed.Sources;
import dev.millrace.sync.outbound.Outbound;

/** What a run works with. */
public record Means(Platform platform, Sources sources, Reads reads, Writes writes, Outbound outbound) {}
