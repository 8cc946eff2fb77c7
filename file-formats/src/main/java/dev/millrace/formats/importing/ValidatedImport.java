package dev.millrace.formats.importing;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A file that has passed validation. It can be read any number of times, until its scratch directory is closed. */
public final class ValidatedImport {
    private final EntitySource source;
    private final long validated;
    private final @Nullable SearchColumn searchColumn;

    /** Stops a read once a preview is complete. */
    private static final class PreviewCompleteException extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    /** A column that obviously names each row, and its property. */
    public record SearchColumn(String name, String property) {}

    ValidatedImport(EntitySource source, long validated, @Nullable SearchColumn searchColumn) {
        this.searchColumn = searchColumn;
        this.source = source;
        this.validated = validated;
    }

    /** How many entities {@link #read} returns, unless the file is changed meanwhile. */
    public long entityCount() {
        return validated - skipped().repeatedId();
    }

    /** What search should cover, as no title was chosen. It is a setting of the dataset, so no entity changes. */
    public @Nullable SearchColumn searchColumn() {
        return searchColumn;
    }

    /** Refuses a full sync that would empty the dataset. */
    public void requireRecords() {
        if (entityCount() == 0) {
            throw Problem.invalid(
                    "there are no records, so a full sync would delete every entity; --allow-empty lets it");
        }
    }

    public SkippedRows skipped() {
        return source.skipped();
    }

    public void read(Consumer<Entity> sink) throws IOException {
        source.read(sink);
    }

    /** The first entities, at most {@code limit}. */
    public List<Entity> preview(int limit) throws IOException {
        return preview(limit, Long.MAX_VALUE);
    }

    /** The same, but no more once they have this size. */
    public List<Entity> preview(int limit, long maxBytes) throws IOException {
        AtomicLong bytes = new AtomicLong();
        List<Entity> first = new ArrayList<>();
        try {
            source.read(entity -> {
                if (first.size() >= limit || bytes.getAndAdd(Encoded.of(entity).size()) > maxBytes) {
                    throw new PreviewCompleteException();
                }
                first.add(entity);
            });
        } catch (PreviewCompleteException complete) {
            // The rest of the file has already been validated.
        }
        return first;
    }
}
