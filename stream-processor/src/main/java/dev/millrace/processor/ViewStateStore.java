package dev.millrace.processor;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.cache.RocksDatabase;
import dev.millrace.platform.memory.MemoryBudget;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.processor.view.InvalidCacheException;
import dev.millrace.processor.view.ShardView;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.processor.internals.InternalProcessorContext;
import org.apache.kafka.streams.processor.internals.RecordBatchingStateRestoreCallback;
import org.apache.kafka.streams.processor.internals.Task;
import org.apache.kafka.streams.state.StoreBuilder;
import org.apache.lucene.index.CorruptIndexException;
import org.apache.lucene.index.IndexFormatTooOldException;
import org.jspecify.annotations.Nullable;

/** A {@link ShardView} as a state store of Kafka Streams. It buffers records, and applies them one poll at a time. */
final class ViewStateStore implements StateStore {
    private static final int MAX_PENDING_BYTES = 8 << 20;

    /** The polled record, its decoded part, the write batch, and the part that it replaces. */
    private static final int RECORD_COPIES = 4;

    private final ViewStoreBuilder builder;
    private final List<ShardView.ViewRecord> pending = new ArrayList<>();
    private long pendingBytes;
    private long pendingEnd;
    private volatile long position;
    private @Nullable TopicPartition partition;
    private @Nullable Path taskDirectory;
    private volatile @Nullable StateStoreContext context;
    private @Nullable ShardView view;

    /** Set while records are applied. If that fails, no checkpoint may pass them. */
    private boolean failed;

    private ViewStateStore(ViewStoreBuilder builder) {
        this.builder = builder;
    }

    ShardView view() {
        return requireNonNull(view);
    }

    TopicPartition partition() {
        return requireNonNull(partition);
    }

    /** The offset below which every record has been applied. */
    long position() {
        return position;
    }

    /** The public context does not tell, and a standby's store is reused when its task becomes active. */
    boolean isStandby() {
        return context instanceof InternalProcessorContext<?, ?> task && task.taskType() == Task.TaskType.STANDBY;
    }

    void add(long offset, byte[] key, byte @Nullable [] value) {
        if (offset < position) {
            // Applying it again could briefly show an older part to a read that has passed its barrier.
            return;
        }
        pending.add(new ShardView.ViewRecord(key, value));
        pendingEnd = offset + 1;
        pendingBytes += key.length + (value == null ? 0 : value.length);
        if (pendingBytes > MAX_PENDING_BYTES) {
            applyPending();
        }
    }

    void applyPending() {
        if (failed) {
            throw new IllegalStateException("the shard " + partition + " has failed, and must be opened again");
        }
        if (!pending.isEmpty()) {
            failed = true;
            MemoryBudget.runOwnWork(() -> {
                MemoryLease.hold((long) RECORD_COPIES * pendingBytes);
                invalidateOnCorruption(() -> view().apply(pending));
            });
            failed = false;
            position = pendingEnd;
            pending.clear();
            pendingBytes = 0;
        }
    }

    /** Marks this shard for rebuilding, because it holds records that its partition has lost. */
    InvalidCacheException aheadOfLog() {
        builder.shards.invalidate(requireNonNull(taskDirectory));
        return new InvalidCacheException("the shard has records that the partition " + partition + " no longer has");
    }

    /** Marks this shard for rebuilding if the work fails in a way that reopening it would not fix. */
    private void invalidateOnCorruption(Runnable work) {
        try {
            work.run();
        } catch (RuntimeException e) {
            for (Throwable cause = e; cause != null; cause = cause.getCause()) {
                if (cause instanceof InvalidCacheException
                        || RocksDatabase.isCorruption(cause)
                        || cause instanceof CorruptIndexException
                        || cause instanceof IndexFormatTooOldException) {
                    builder.shards.invalidate(requireNonNull(taskDirectory));
                    throw new InvalidCacheException("the shard " + partition + " is unusable: " + cause.getMessage());
                }
            }
            throw e;
        }
    }

    @Override
    public void init(StateStoreContext context, StateStore root) {
        this.context = context;
        int number = context.taskId().partition();
        Path directory = context.stateDir().toPath();
        partition = builder.input.get(number);
        taskDirectory = directory;
        position = 0;
        failed = false;
        invalidateOnCorruption(() -> view = builder.open.apply(directory.resolve(name()), number));
        builder.shards.add(partition(), this);
        // The public callbacks do not give offsets.
        context.register(root, (RecordBatchingStateRestoreCallback) this::restore);
    }

    private void restore(Collection<ConsumerRecord<byte[], byte[]>> records) {
        records.forEach(record -> add(record.offset(), record.key(), record.value()));
        applyPending();
    }

    /**
     * Streams writes its checkpoint after this, so the checkpoint is never ahead of the disk. It also calls this before a
     * task starts to process, which tells a store that had nothing to restore its position.
     *
     * @param offsets the offset of the last record that the store was given, in this run or an earlier one
     */
    @Override
    public void commit(Map<TopicPartition, Long> offsets) {
        applyPending();
        invalidateOnCorruption(view()::persist);
        position = Math.max(position, offsets.getOrDefault(partition, -1L) + 1);
    }

    @Override
    public void close() {
        if (view != null) {
            builder.shards.remove(partition(), this);
            try (ShardView closing = view) {
                closing.server().stop();
                if (!failed) {
                    commit(Map.of());
                }
            } finally {
                view = null;
                pending.clear();
                pendingBytes = 0;
            }
        }
    }

    @Override
    public String name() {
        return builder.name;
    }

    @Override
    public boolean persistent() {
        return true;
    }

    @Override
    public boolean isOpen() {
        return view != null;
    }

    /** Has neither a cache nor a changelog of its own to configure. */
    record ViewStoreBuilder(
            String name, List<TopicPartition> input, OpenShards shards, BiFunction<Path, Integer, ShardView> open)
            implements StoreBuilder<ViewStateStore> {
        @Override
        public ViewStateStore build() {
            return new ViewStateStore(this);
        }

        @Override
        public StoreBuilder<ViewStateStore> withCachingEnabled() {
            return this;
        }

        @Override
        public StoreBuilder<ViewStateStore> withCachingDisabled() {
            return this;
        }

        @Override
        public StoreBuilder<ViewStateStore> withLoggingEnabled(Map<String, String> config) {
            return this;
        }

        @Override
        public StoreBuilder<ViewStateStore> withLoggingDisabled() {
            return this;
        }

        @Override
        public Map<String, String> logConfig() {
            return Map.of();
        }

        @Override
        public boolean loggingEnabled() {
            return false;
        }
    }
}
