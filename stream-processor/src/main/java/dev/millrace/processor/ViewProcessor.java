package dev.millrace.processor;

import static java.util.Objects.requireNonNull;

import java.util.OptionalLong;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** Feeds one partition to its store. It exists only while the task is active and restored, which is when reads are served. */
final class ViewProcessor implements Processor<byte[], byte[], Void, Void> {
    private final String storeName;
    private final OpenShards shards;
    private @Nullable ProcessorContext<Void, Void> context;
    private @Nullable ViewStore store;
    private volatile @Nullable Serving<?> serving;
    private boolean started;

    /** The offset after the last record that the consumer has handed over. */
    private long polled;

    ViewProcessor(String storeName, OpenShards shards) {
        this.storeName = storeName;
        this.shards = shards;
    }

    @Override
    public void init(ProcessorContext<Void, Void> context) {
        this.context = context;
        ViewStore opened = context.getStateStore(storeName);
        store = opened;
        started = false;
        serving = opened.view().serving();
        shards.add(opened.partition(), this);
        opened.view().serving().set(true);
    }

    /** The offset that the consumer must go to, the first time that it asks. */
    OptionalLong takeStart() {
        if (started) {
            return OptionalLong.empty();
        }
        started = true;
        polled = requireNonNull(store).position();
        return OptionalLong.of(polled);
    }

    /** Told of the first and the last offset of each poll, before its records are processed. */
    void polled(long first, long last) {
        checkNotRewound(first);
        polled = last + 1;
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
        long offset = requireNonNull(context).recordMetadata().orElseThrow().offset();
        requireNonNull(store).add(offset, record.key(), record.value());
    }

    /**
     * Applies what has been processed, and publishes how far that is.
     *
     * @param consumerPosition where the consumer stands, which is past the markers and aborted records that follow its last
     *     record; or -1
     */
    void settle(long consumerPosition) {
        if (consumerPosition >= 0) {
            checkNotRewound(consumerPosition);
        }
        ViewStore open = requireNonNull(store);
        open.applyPending();
        long applied = open.position();
        open.view().serving().position().advance(applied >= polled ? Math.max(consumerPosition, applied) : applied);
    }

    /** The consumer goes back by itself when the log turns out to be shorter than its position. */
    private void checkNotRewound(long offset) {
        if (offset < polled) {
            throw requireNonNull(store).aheadOfLog();
        }
    }

    /** Safe to ask from any thread. */
    long position() {
        return requireNonNull(serving).position().get();
    }

    /** Safe to call from any thread. */
    void stopServing() {
        requireNonNull(serving).set(false);
    }

    @Override
    public void close() {
        if (store != null) {
            shards.remove(store.partition(), this);
            stopServing();
        }
    }
}
