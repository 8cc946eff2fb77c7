package dev.millrace.jobs.stage;

import dev.millrace.ingest.core.Origin;
import dev.millrace.schemas.wire.Encoded;
import org.jspecify.annotations.Nullable;

/** An entity on its way through a job, with its origin if the source has one and no transform has replaced it. */
public record SourceEntity(Encoded entity, @Nullable Origin origin) {}
