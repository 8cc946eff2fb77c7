package dev.millrace.files;

import dev.millrace.formats.importing.ValidatedImport;
import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.input.ScratchIndex;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.io.IOException;
import java.util.Collections;
import java.util.HexFormat;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What an import would do to a dataset as it is now. Of several versions of one entity, the last counts. */
record ImportForecast(long added, long changed, long unchanged, long deleted) {
    private static final String DELETION = "";

    /** {@code scope} holds the one dataset, and is null if that does not exist yet. */
    static ImportForecast of(
            ValidatedImport source,
            boolean fullSync,
            ReadService reads,
            @Nullable ReadScope scope,
            ScratchDirectory scratch)
            throws IOException {
        ScratchIndex digests = scratch.newIndex();
        source.read(entity -> digests.put(entity.id(), entity.deleted() ? DELETION : digest(Encoded.of(entity))));
        Comparison comparison = new Comparison(reads, scope);
        digests.scan("", comparison::add);
        comparison.flush();
        long deleted = comparison.deleted;
        if (fullSync && scope != null) {
            long live = reads.counts(scope).values().stream()
                    .mapToLong(SubjectShard.EntityCounts::entities)
                    .sum();
            deleted = Math.max(deleted, live - comparison.changed - comparison.unchanged);
        }
        return new ImportForecast(comparison.added, comparison.changed, comparison.unchanged, deleted);
    }

    private static String digest(Encoded entity) {
        return HexFormat.of().formatHex(entity.digest());
    }

    /** In a full sync, every entity of the dataset is one of the changed, unchanged and deleted. */
    boolean deletesMoreThan(double percent) {
        return deleted * 100.0 > percent * (changed + unchanged + deleted);
    }

    Json.Obj json() {
        return Json.object("new", added, "changed", changed, "unchanged", unchanged, "deleted", deleted);
    }

    private static final class Comparison {
        private final ReadService reads;
        private final @Nullable ReadScope scope;
        private final Map<String, String> batch = new LinkedHashMap<>();
        long added;
        long changed;
        long unchanged;
        long deleted;

        Comparison(ReadService reads, @Nullable ReadScope scope) {
            this.reads = reads;
            this.scope = scope;
        }

        void add(String id, String digest) {
            batch.put(id, digest);
            if (batch.size() == ReadService.BATCH_SIZE) {
                flush();
            }
        }

        void flush() {
            MemoryScope.temporary(() -> {
                Iterator<List<Part>> stored = scope == null || batch.isEmpty()
                        ? Collections.nCopies(batch.size(), List.<Part>of()).iterator()
                        : reads.partsInSteps(scope, List.copyOf(batch.keySet()));
                batch.values()
                        .forEach(digest -> count(
                                digest,
                                stored.next().stream()
                                        .map(Part::encoded)
                                        .filter(part -> !part.deleted())
                                        .findFirst()));
            });
            batch.clear();
        }

        private void count(String digest, Optional<Encoded> live) {
            if (digest.equals(DELETION)) {
                deleted += live.isPresent() ? 1 : 0;
            } else if (live.isEmpty()) {
                added++;
            } else if (digest.equals(digest(live.get()))) {
                unchanged++;
            } else {
                changed++;
            }
        }
    }
}
