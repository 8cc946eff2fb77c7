package dev.millrace.formats.importing;

import dev.millrace.schemas.entity.Entity;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** A file that has passed validation. It can be read any number of times, until its scratch directory is closed. */
public final class ValidatedImport {
    private final EntitySource source;
    private final long validated;

    /** Stops a read once a preview is complete. */
    private static final class PreviewCompleteException extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    ValidatedImport(EntitySource source, long validated) {
        this.source = source;
        this.validated = validated;
    }

    /** How many entities {@link #read} returns, unless the file is changed meanwhile. */
    public long entityCount() {
        return validated - skipped().repeatedId();
    }

    public SkippedRows skipped() {
        return source.skipped();
    }

    public void read(Consumer<Entity> sink) throws IOException {
        source.read(sink);
    }

    /** The first entities, at most {@code limit}. */
    public List<Entity> preview(int limit) throws IOException {
        List<Entity> first = new ArrayList<>();
        try {
            source.read(entity -> {
                if (first.size() >= limit) {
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
