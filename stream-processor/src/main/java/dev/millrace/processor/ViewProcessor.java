package dev.millrace.processor;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Position;
import java.util.List;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.api.Processor;
import org.apache.kafka.streams.processor.api.ProcessorContext;
import org.apache.kafka.streams.processor.api.Record;
import org.jspecify.annotations.Nullable;

/** Feeds one partition to its store. It exists only while the task is active and restored, which is when reads are served. */
final class ViewProcessor implements Processor<byte[], byte[], Void, Void> {
    private final String storeName;
    private final List<TopicPartition> input;
    private final Following following;
    private @Nullable ProcessorContext<Void, Void> context;
    private @Nullable ViewStore store;
    private volatile Position position = new Position();
    private long lastProcessed = -1;

    ViewProcessor(String storeName, List<TopicPartition> input, Following following) {
        this.storeName = storeName;
        this.input = input;
        this.following = following;
    }

    @Override
    public void init(ProcessorContext<Void, Void> context) {
        this.context = context;
        ViewStore opened = context.getStateStore(storeName);
        store = opened;
        position = opened.view().serving().position();
        following.add(input.get(context.taskId().partition()), this);
        opened.view().serving().set(true);
    }

    @Override
    public void process(Record<byte[], byte[]> record) {
        requireNonNull(store).add(record.key(), record.value());
        lastProcessed = requireNonNull(context).recordMetadata().orElseThrow().offset();
    }

    /**
     * Applies what has been processed, and publishes how far that is.
     *
     * @param lastPolled the offset of the last record that the consumer has handed over, or -1
     * @param consumerPosition where the consumer stands, which is past the markers and aborted records that follow it
     */
    void settle(long lastPolled, long consumerPosition) {
        ViewStore open = requireNonNull(store);
        open.applyPending();
        open.view()
                .serving()
                .position()
                .advance(
                        lastProcessed >= lastPolled
                                ? Math.max(consumerPosition, lastProcessed + 1)
                                : lastProcessed + 1);
    }

    /** Safe to ask from any thread. */
    long position() {
        return position.get();
    }

    @Override
    public void close() {
        if (context != null && store != null) {
            following.remove(input.get(context.taskId().partition()), this);
            if (store.isOpen()) {
                store.view().serving().set(false);
            }
        }
    }
}
