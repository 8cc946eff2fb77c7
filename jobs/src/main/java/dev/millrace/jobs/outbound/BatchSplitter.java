package dev.millrace.jobs.outbound;

import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;

/** Posts batches in halves when they are too large for the receiver, and keeps to the size that it has accepted. */
public final class BatchSplitter<T> {
    /** A server may close the connection in place of answering 413, but hardly for a body as small as this. */
    private static final int MIN_SUSPECT_BYTES = 64 << 10;

    private final Function<T, Encoded> entityOf;
    private int maxSize = Integer.MAX_VALUE;

    public BatchSplitter(Function<T, Encoded> entityOf) {
        this.entityOf = entityOf;
    }

    /** Calls {@code post} with consecutive parts of the batch. */
    public void send(List<T> batch, Consumer<List<T>> post) {
        for (int from = 0; from < batch.size(); ) {
            List<T> part = batch.subList(from, from + Math.min(maxSize, batch.size() - from));
            try {
                MemoryScope.temporary(() -> post.accept(part));
                from += part.size();
            } catch (Problem failure) {
                boolean broken = failure.details().containsKey(OutboundTransport.BROKEN_DETAIL)
                        && part.stream()
                                        .mapToLong(item -> entityOf.apply(item).size())
                                        .sum()
                                > MIN_SUSPECT_BYTES;
                if (OutboundClient.statusOf(failure) != 413 && !broken) {
                    throw failure;
                } else if (part.size()
                        == 1) { // Without the details, so that a stage before this one does not split its own batch.
                    throw Problem.unavailable("the entity "
                            + Problem.quote(entityOf.apply(part.get(0)).id()) + " alone: " + failure.getMessage());
                }
                maxSize = (part.size() + 1) / 2;
            }
        }
    }
}
