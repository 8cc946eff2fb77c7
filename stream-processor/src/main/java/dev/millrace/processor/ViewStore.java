package dev.millrace.processor;

import static java.util.Objects.requireNonNull;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.streams.KeyValue;
import org.apache.kafka.streams.processor.BatchingStateRestoreCallback;
import org.apache.kafka.streams.processor.StateStore;
import org.apache.kafka.streams.processor.StateStoreContext;
import org.apache.kafka.streams.state.StoreBuilder;
import org.jspecify.annotations.Nullable;

/** A {@link View} as a state store of Kafka Streams. It gathers records, and applies them a poll at a time. */
final class ViewStore implements StateStore {
    private static final int MOST_PENDING_BYTES = 8 << 20;

    private final String name;
    private final BiFunction<Path, Integer, View> open;
    private final List<View.Update> pending = new ArrayList<>();
    private long pendingBytes;
    private @Nullable View view;

    private ViewStore(String name, BiFunction<Path, Integer, View> open) {
        this.name = name;
        this.open = open;
    }

    View view() {
        return requireNonNull(view);
    }

    void add(byte[] key, byte @Nullable [] value) {
        pending.add(new View.Update(key, value));
        pendingBytes += key.length + (value == null ? 0 : value.length);
        if (pendingBytes > MOST_PENDING_BYTES) {
            applyPending();
        }
    }

    void applyPending() {
        if (!pending.isEmpty()) {
            view().apply(pending);
            pending.clear();
            pendingBytes = 0;
        }
    }

    @Override
    public void init(StateStoreContext context, StateStore root) {
        view = open.apply(
                context.stateDir().toPath().resolve(name), context.taskId().partition());
        context.register(root, (BatchingStateRestoreCallback) this::restore);
    }

    private void restore(Collection<KeyValue<byte[], byte[]>> records) {
        records.forEach(record -> add(record.key, record.value));
        applyPending();
    }

    /** Streams writes its checkpoint after this, so the checkpoint is never ahead of the disk. */
    @Override
    public void commit(Map<TopicPartition, Long> offsets) {
        applyPending();
        view().persist();
    }

    @Override
    public void close() {
        if (view != null) {
            try (View closing = view) {
                closing.serving().set(false);
                commit(Map.of());
            } finally {
                view = null;
                pending.clear();
            }
        }
    }

    @Override
    public String name() {
        return name;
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
    record Builder(String name, BiFunction<Path, Integer, View> open) implements StoreBuilder<ViewStore> {
        @Override
        public ViewStore build() {
            return new ViewStore(name, open);
        }

        @Override
        public StoreBuilder<ViewStore> withCachingEnabled() {
            return this;
        }

        @Override
        public StoreBuilder<ViewStore> withCachingDisabled() {
            return this;
        }

        @Override
        public StoreBuilder<ViewStore> withLoggingEnabled(Map<String, String> config) {
            return this;
        }

        @Override
        public StoreBuilder<ViewStore> withLoggingDisabled() {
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
