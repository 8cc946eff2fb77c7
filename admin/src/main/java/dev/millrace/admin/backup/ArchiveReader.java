package dev.millrace.admin.backup;

import static java.util.Objects.requireNonNull;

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
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Reads an archive to its checksum, and refuses any fault with the number of its line. */
final class ArchiveReader {
    /** Kafka takes no record from much further ahead. */
    private static final Duration MOST_AHEAD = Duration.ofMinutes(30);

    private final Limits limits;
    private final Contents contents = new Contents(new ArrayList<>(), new TreeMap<>());
    private final long latest =
            ChronoUnit.NANOS.between(Instant.EPOCH, Instant.now().plus(MOST_AHEAD));
    private long lines;
    private long datasets;
    private long versions;
    private boolean ended;

    /** One version, for the dataset of that number. */
    record Version(int dataset, long version, Encoded entity) {}

    ArchiveReader(Limits limits) {
        this.limits = limits;
    }

    Contents read(Spool archive, Consumer<Version> action) {
        int lineBytes = (int) Math.min(Integer.MAX_VALUE, (long) limits.entityBytes() + (16 << 20));
        Limits ofLines = new Limits(Long.MAX_VALUE, lineBytes, Limits.NONE.nesting(), limits.uriBytes(), 0);
        try (InputStream in = archive.open();
                JsonInput input = atLine(() -> new JsonInput(in, ofLines))) {
            while (atLine(input::next)) {
                atLine(() -> line(input.value().asObject("line"))).ifPresent(action);
                lines++;
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (!ended) {
            throw Problem.invalid(lines == 0 ? "the archive is empty" : "the archive is cut short after line " + lines);
        }
        return contents;
    }

    private <T> T atLine(Supplier<T> read) {
        try {
            return read.get();
        } catch (UncheckedIOException disk) {
            throw disk;
        } catch (RuntimeException e) {
            // The decoders of stored forms trust their input, and fail on a damaged one in ways of their own.
            String cause = e instanceof Problem problem ? problem.getMessage() : "the line is damaged";
            throw Problem.invalid(
                    (lines == 0 ? "this is not a whole archive of Millrace" : "line " + (lines + 1) + " of the archive")
                            + ": " + cause);
        }
    }

    private Optional<Version> line(Json.Obj line) {
        if (lines == 0) {
            if (!Contents.MARK.equals(line.text("archive"))) {
                throw Problem.invalid("its first line does not say so");
            } else if (line.integer("format", 0) != Contents.FORMAT) {
                throw Problem.invalid("it has format " + line.integer("format", 0) + ", and this release reads format "
                        + Contents.FORMAT);
            }
        } else if (ended) {
            throw Problem.invalid("it goes on after its end");
        } else if (line.get("in") != null) {
            versions++;
            return Optional.of(version(line));
        } else if (line.get("end") != null) {
            ended = true;
            if (line.integer("versions", -1) != versions
                    || line.integer("datasets", -1) != datasets
                    || line.integer("stores", -1) != contents.stores().size()) {
                throw Problem.invalid("its last line counts other stores, datasets or versions than it holds");
            }
        } else {
            contents.read(line);
            datasets = contents.datasets();
        }
        return Optional.empty();
    }

    /** The entity is encoded anew, so that only what the hub itself would write reaches the log. */
    private Version version(Json.Obj line) {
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
        } else if (recorded > latest) {
            throw Problem.invalid("the version was recorded in this hub's future; check the clocks");
        }
        Encoded encoded = Encoded.of(entity).stamp(recorded);
        if (encoded.size() > limits.entityBytes()) {
            throw limits.entityTooLarge();
        }
        return new Version((int) dataset, version, encoded);
    }
}
