package dev.millrace.platform.log;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.CloseOptions;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;
import org.springframework.kafka.core.DefaultKafkaConsumerFactory;

/**
 * Spring's consumer factory, changed to create {@link BoundedConsumer}s. It has no settings of its own: each caller passes
 * the complete result of {@link KafkaClientConfig}, whose layers a plain override could not express.
 */
public final class BoundedConsumerFactory extends DefaultKafkaConsumerFactory<byte[], byte[]> {
    /** Runs around each poll of a consumer. */
    @FunctionalInterface
    interface PollInterceptor {
        ConsumerRecords<byte[], byte[]> intercept(Supplier<ConsumerRecords<byte[], byte[]>> poll);
    }

    private final boolean keepForeign;
    private final PollInterceptor interceptor;

    public BoundedConsumerFactory() {
        this(false, Supplier::get, List.of());
    }

    private BoundedConsumerFactory(
            boolean keepForeign, PollInterceptor interceptor, List<Listener<byte[], byte[]>> listeners) {
        super(Map.of(ConsumerConfig.ENABLE_AUTO_COMMIT_CONFIG, false));
        this.keepForeign = keepForeign;
        this.interceptor = interceptor;
        listeners.forEach(this::addListener);
    }

    /** A copy whose consumers also return the records for which {@link StoredRecords#isForeign} holds. */
    BoundedConsumerFactory includingForeign() {
        return new BoundedConsumerFactory(true, interceptor, getListeners());
    }

    BoundedConsumerFactory withPollInterceptor(PollInterceptor around) {
        return new BoundedConsumerFactory(keepForeign, around, getListeners());
    }

    Consumer<byte[], byte[]> create(Map<String, Object> config) {
        return createKafkaConsumer(new HashMap<>(config));
    }

    /** The inherited method notifies listeners only of its own consumer class, so this one does that itself. */
    @Override
    protected Consumer<byte[], byte[]> createKafkaConsumer(Map<String, Object> config) {
        Consumer<byte[], byte[]> consumer = new ManagedConsumer(config).register();
        for (var postProcessor : getPostProcessors()) {
            consumer = postProcessor.apply(consumer);
        }
        return consumer;
    }

    private final class ManagedConsumer extends BoundedConsumer {
        private final String id;
        private final AtomicBoolean registered = new AtomicBoolean();

        ManagedConsumer(Map<String, Object> config) {
            super(config, keepForeign);
            // The two group members of a node share a client id.
            this.id = String.valueOf(
                    config.getOrDefault(ConsumerConfig.GROUP_ID_CONFIG, config.get(ConsumerConfig.CLIENT_ID_CONFIG)));
        }

        ManagedConsumer register() {
            registered.set(true);
            try {
                getListeners().forEach(listener -> listener.consumerAdded(id, this));
                return this;
            } catch (RuntimeException | Error e) {
                close();
                throw e;
            }
        }

        @Override
        public ConsumerRecords<byte[], byte[]> poll(Duration timeout) {
            return interceptor.intercept(() -> super.poll(timeout));
        }

        @Override
        public Map<MetricName, ? extends Metric> metrics() {
            return ClientMetrics.select(super.metrics());
        }

        /** Does not wait for a broker, which may be gone. There are no offsets to commit. */
        @Override
        public void close() {
            close(CloseOptions.timeout(Duration.ZERO));
        }

        @Override
        public void close(CloseOptions options) {
            try {
                super.close(options);
            } finally {
                if (registered.getAndSet(false)) {
                    getListeners().forEach(listener -> listener.consumerRemoved(id, this));
                }
            }
        }
    }
}
