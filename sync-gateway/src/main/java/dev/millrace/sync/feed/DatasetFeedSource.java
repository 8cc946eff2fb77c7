package dev.millrace.sync.feed;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.ingest.core.Origin;
import dev.millrace.ingest.core.Provenance;
import dev.millrace.ingest.submit.PeerEntities;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.stored.FeedToken;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.stored.Slice;
import dev.millrace.schemas.wire.Rendering;
import dev.millrace.sync.log.LogChunk;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** The changes of one dataset, or of one slice of it. */
final class DatasetFeedSource implements FeedSource {
    /** Looks up the stored parts of each id: one, or none. */
    @FunctionalInterface
    interface CurrentVersions {
        Iterator<List<Part>> of(List<String> ids);
    }

    private final Dataset dataset;
    private final Slice slice;
    private final Rendering rendering;
    private final Runnable accessCheck;
    private final @Nullable CurrentVersions currentVersions;
    private final @Nullable String originName;
    private final Object renderingKey;

    /** With {@code currentVersions}, superseded versions are skipped. Without, the feed has every version. With {@code originName}, by which other hubs know the dataset, entities come in the exact form with their origins. */
    DatasetFeedSource(
            Dataset dataset,
            Slice slice,
            Rendering rendering,
            Runnable accessCheck,
            @Nullable CurrentVersions currentVersions,
            @Nullable String originName) {
        this.originName = originName;
        this.renderingKey = requireNonNullElse(originName, rendering);
        this.dataset = dataset;
        this.slice = slice;
        this.rendering = rendering;
        this.accessCheck = accessCheck;
        this.currentVersions = currentVersions;
    }

    long datasetId() {
        return dataset.id();
    }

    @Override
    public List<TopicPartition> partitions() {
        return dataset.partitions();
    }

    @Override
    public Rendering rendering() {
        return rendering;
    }

    @Override
    public String token(long[] offsets) {
        return new FeedToken(dataset.id(), slice, Arrays.stream(offsets).boxed().toList()).encode();
    }

    @Override
    public int emit(LogChunk chunk, int from, int to, FeedSink sink) {
        int end = currentVersions != null ? Math.min(to, from + ReadService.BATCH_SIZE) : to;
        BitSet superseded = currentVersions != null ? superseded(currentVersions, chunk, from, end) : null;
        if (sink instanceof FeedEntitySink) {
            MemoryLease.useForEntity(chunk.recordBytes() + chunk.largestFootprint());
        }
        LogChunk.RenderedChunk rendered = sink instanceof FeedEntitySink ? null : rendered(chunk);
        int i = from;
        for (; i < end && !sink.full(); i++) {
            if ((superseded == null || !superseded.get(i - from))
                    && (slice.count() == 1 || slice.holds(id(chunk, i)))) {
                if (rendered == null) {
                    if (!chunk.isMalformed(i)) {
                        Part part = chunk.part(dataset.id(), i);
                        ((FeedEntitySink) sink).entity(part.encoded(), origin(chunk, i, part));
                    }
                } else if (rendered.start(i) < rendered.ends()[i]) {
                    sink.element(rendered.bytes(), rendered.start(i), rendered.ends()[i], chunk.offset(i) + 1);
                }
            }
        }
        return i;
    }

    @Override
    public void prepare(LogChunk chunk) {
        rendered(chunk);
    }

    /** Charges for the rendering, if it has to be made, and for the reader's copy of an element. */
    private LogChunk.RenderedChunk rendered(LogChunk chunk) {
        MemoryLease.useForEntity(
                chunk.isRendered(renderingKey)
                        ? 2L * chunk.recordBytes() + 3L * chunk.largestRecord()
                        : 4L * (chunk.recordBytes() - chunk.largestRecord())
                                + chunk.largestRecord()
                                + chunk.largestFootprint());
        return chunk.rendered(renderingKey, (out, index) -> {
            int start = out.size();
            try {
                Part part = chunk.part(dataset.id(), index);
                if (originName == null) {
                    rendering.part(part, out);
                } else {
                    PeerEntities.write(part.encoded(), origin(chunk, index, part), out);
                }
            } catch (RuntimeException e) {
                if (!chunk.isMalformed(index)) {
                    throw e;
                }
                // Leave the element empty, so that it is not sent. Validating every record first would slow each
                // replay.
                byte[] written = out.toBytes();
                out.clear().raw(written, 0, start);
            }
        });
    }

    private @Nullable Origin origin(LogChunk chunk, int index, Part part) {
        return originName == null
                ? null
                : Provenance.read(chunk.provenance(index))
                        .originOf(part.encoded().recorded(), part.version())
                        .renaming(Origin.HERE, originName);
    }

    private BitSet superseded(CurrentVersions versions, LogChunk chunk, int from, int to) {
        List<String> ids = IntStream.range(from, to).mapToObj(i -> id(chunk, i)).toList();
        BitSet superseded = new BitSet();
        MemoryScope.temporary(() -> {
            Iterator<List<Part>> current = versions.of(ids);
            for (int i = 0; i < ids.size(); i++) {
                List<Part> parts = current.next();
                superseded.set(i, !parts.isEmpty() && parts.get(0).version() > chunk.version(from + i));
            }
        });
        return superseded;
    }

    private static String id(LogChunk chunk, int index) {
        return new String(chunk.key(index), UTF_8);
    }

    @Override
    public boolean canEmitWithoutBlocking(LogChunk chunk) {
        return !skipsSuperseded() && chunk.isCheapToRender(renderingKey);
    }

    @Override
    public boolean skipsSuperseded() {
        return currentVersions != null;
    }

    @Override
    public void check() {
        accessCheck.run();
    }
}
