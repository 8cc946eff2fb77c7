package dev.millrace.processor;

import static java.util.Objects.requireNonNull;

import dev.millrace.processor.view.ShardServer;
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
    private @Nullable ViewStateStore store;
    private volatile @Nullable ShardServer<?> server;
    private boolean started;

    /** The offset after the last record that the consumer has returned. */
    private long polled;

    ViewProcessor(String storeName, OpenShards shards) {
        this.storeName = storeName;
        this.shards = shards;
    }

    @Override
    public void init(ProcessorContext<Void, Void> context) {
        this.context = context;
        ViewStateStore opened = context.getStateStore(storeName);
        store = opened;
        started = false;
        server = opened.view().server();
        shards.add(opened.partition(), this);
        opened.view().server().start();
    }

    /** The offset that the consumer must seek to. Empty after the first call. */
    OptionalLong takeStartOffset() {
        if (started) {
            return OptionalLong.empty();
        }
        started = true;
        polled = requireNonNull(store).position();
        return OptionalLong.of(polled);
    }

    /** Called with the first and the last offset of each poll, before its records are processed. */
    void onPolled(long first, long last) {
        checkNotRewound(first);
        polled = last + 1;
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
        long offset = requireNonNull(context).recordMetadata().orElseThrow().offset();
        requireNonNull(store).add(offset, record.key(), record.value());
    }

    /**
     * Applies the pending records, and publishes the offset that reads may rely on.
     *
     * @param consumerPosition the consumer's position, which is past the transaction markers and aborted records after its
     *     last record; -1 if unknown
     */
    void applyAndPublish(long consumerPosition) {
        if (consumerPosition >= 0) {
            checkNotRewound(consumerPosition);
        }
        ViewStateStore open = requireNonNull(store);
        open.applyPending();
        long applied = open.position();
        open.view().server().position().advance(applied >= polled ? Math.max(consumerPosition, applied) : applied);
    }

    /** The consumer resets its offset by itself when the log turns out to be shorter than its position. */
    private void checkNotRewound(long offset) {
        if (offset < polled) {
            throw requireNonNull(store).aheadOfLog();
        }
    }

    /** Safe to call from any thread. */
    ShardServer<?> server() {
        return requireNonNull(server);
    }

    @Override
    public void close() {
        if (store != null) {
            shards.remove(store.partition(), this);
            server().stop();
        }
    }
}
