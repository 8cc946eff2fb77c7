package dev.millrace.admin.backup;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.Provenance;
import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MeteredInput;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads and validates one archive, up to its gzip checksum. An error names its line. */
public final class ArchiveReader {
    /** Kafka refuses records whose timestamps are much further in the future. */
    private static final Duration MAX_CLOCK_SKEW = Duration.ofMinutes(30);

    private final Limits limits;
    private final ArchiveManifest manifest = ArchiveManifest.empty();
    private final JobDefinitionParser jobParser;
    private final long maxRecorded;
    private long lines;
    private long datasets;
    private long versions;
    private boolean ended;

    /** One version of an entity. {@code dataset} is the number that the manifest gives its dataset. */
    record ArchivedVersion(int dataset, long version, Encoded entity, byte @Nullable [] provenance) {}

    public ArchiveReader(Limits limits, JobDefinitionParser jobParser, Clock clock) {
        this.limits = limits;
        this.jobParser = jobParser;
        this.maxRecorded =
                ChronoUnit.NANOS.between(Instant.EPOCH, clock.instant().plus(MAX_CLOCK_SKEW));
    }

    ArchiveManifest read(Spool archive, Consumer<ArchivedVersion> action) {
        int lineBytes = (int) Math.min(Integer.MAX_VALUE, (long) limits.entityBytes() + (16 << 20));
        Limits lineLimits = new Limits(Long.MAX_VALUE, lineBytes, Limits.NONE.nesting(), limits.uriBytes(), 0);
        try (InputStream in = archive.open();
                JsonInput input = atLine(() -> MeteredInput.entities(in, lineLimits))) {
            while (atLine(input::next)) {
                atLine(() -> parseLine(input.value().asObject("line"))).ifPresent(action);
                lines++;
                MemoryLease.endStep();
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (!ended) {
            throw Problem.invalid(lines == 0 ? "the archive is empty" : "the archive is cut short after line " + lines);
        }
        return manifest;
    }

    private <T> T atLine(Supplier<T> read) {
        try {
            return read.get();
        } catch (UncheckedIOException disk) {
            throw disk;
        } catch (RuntimeException e) {
            // The decoders of stored forms trust their input, and may throw anything if it is damaged.
            String cause = e instanceof Problem problem ? problem.getMessage() : "the line is damaged";
            throw Problem.invalid(
                    (lines == 0 ? "this is not a whole archive of Millrace" : "line " + (lines + 1) + " of the archive")
                            + ": " + cause);
        }
    }

    private Optional<ArchivedVersion> parseLine(Json.Obj line) {
        if (lines == 0) {
            if (!ArchiveManifest.MAGIC.equals(line.text("archive"))) {
                throw Problem.invalid("its first line does not say so");
            } else if (line.integer("format", 0) != ArchiveManifest.FORMAT) {
                throw Problem.invalid("it has format " + line.integer("format", 0) + ", and this release reads format "
                        + ArchiveManifest.FORMAT);
            }
        } else if (ended) {
            throw Problem.invalid("it goes on after its end");
        } else if (line.get("in") != null) {
            versions++;
            return Optional.of(parseVersion(line));
        } else if (line.get("end") != null) {
            ended = true;
            if (line.integer("versions", -1) != versions
                    || line.integer("datasets", -1) != datasets
                    || line.integer("stores", -1) != manifest.stores().size()) {
                throw Problem.invalid("its last line counts other stores, datasets or versions than it holds");
            }
        } else {
            manifest.addLine(line, jobParser);
            datasets = manifest.datasetCount();
        }
        return Optional.empty();
    }

    /** The entity is encoded again, so that only what the hub itself would write reaches the log. */
    private ArchivedVersion parseVersion(Json.Obj line) {
        long dataset = line.integer("in", -1);
        long version = line.integer("version", 0);
        Json.Obj json = requireNonNull(line.object("json"));
        Json.Obj exact = line.object("exact");
        long recorded = Long.parseLong(((Json.Number) requireNonNull(json.get("recorded"))).digits());
        Entity entity = new Encoded(json.bytes(), exact == null ? null : exact.bytes()).entity();
        if (dataset < 0
                || dataset >= datasets
                || version < 1
                || version > Integer.MAX_VALUE
                || recorded < Encoded.NEVER
                || entity.id().isEmpty()
                || entity.id().chars().anyMatch(c -> c < ' ')) {
            throw Problem.invalid("the line is damaged");
        } else if (recorded > maxRecorded) {
            throw Problem.invalid("the version was recorded in this hub's future; check the clocks");
        }
        Encoded encoded = Encoded.of(entity).stamp(recorded);
        if (encoded.size() > limits.entityBytes()) {
            throw limits.entityTooLarge();
        }
        return new ArchivedVersion(
                (int) dataset,
                version,
                encoded,
                Provenance.read(requireNonNullElse(line.object("provenance"), Json.Obj.EMPTY))
                        .bytes());
    }
}
