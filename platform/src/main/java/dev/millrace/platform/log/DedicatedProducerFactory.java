package dev.millrace.platform.log;

import static java.util.Objects.requireNonNullElse;

import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.clients.producer.ProducerConfig;
import org.apache.kafka.common.Metric;
import org.apache.kafka.common.MetricName;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.jspecify.annotations.Nullable;
import org.springframework.kafka.core.ProducerFactory;

/**
 * Creates a new producer for each caller, who owns and closes it.
 *
 * <p>Spring's {@code DefaultKafkaProducerFactory} would break the writers' fencing. It appends a counter to the
 * transactional id and the client id, and it keeps a closed producer in a cache, so that the next one fences nothing. It
 * also calls {@code initTransactions} before the caller has a producer that it could close to abort that wait.
 */
public final class DedicatedProducerFactory implements ProducerFactory<byte[], byte[]> {
    private final Map<String, Object> config;
    private final List<Listener<byte[], byte[]>> listeners;

    /** Callers give their settings to {@link #copyWithConfigurationOverride}. */
    public DedicatedProducerFactory() {
        this(Map.of(), List.of());
    }

    private DedicatedProducerFactory(Map<String, Object> config, List<Listener<byte[], byte[]>> listeners) {
        this.config = Map.copyOf(config);
        this.listeners = new CopyOnWriteArrayList<>(listeners);
    }

    @Override
    public ProducerFactory<byte[], byte[]> copyWithConfigurationOverride(@Nullable Map<String, Object> overrides) {
        Map<String, Object> merged = new HashMap<>(config);
        merged.putAll(requireNonNullElse(overrides, Map.of()));
        return new DedicatedProducerFactory(merged, listeners);
    }

    @Override
    public Map<String, Object> getConfigurationProperties() {
        return config;
    }

    @Override
    public void addListener(Listener<byte[], byte[]> listener) {
        listeners.add(listener);
    }

    @Override
    public Producer<byte[], byte[]> createProducer() {
        return new ManagedProducer().register();
    }

    private final class ManagedProducer extends KafkaProducer<byte[], byte[]> {
        private final String id = String.valueOf(config.get(ProducerConfig.CLIENT_ID_CONFIG));

        /** A producer may be closed twice, and by then its successor may be registered under the same id. */
        private final AtomicBoolean registered = new AtomicBoolean();

        ManagedProducer() {
            super(config, new ByteArraySerializer(), new ByteArraySerializer());
        }

        ManagedProducer register() {
            registered.set(true);
            try {
                listeners.forEach(listener -> listener.producerAdded(id, this));
                return this;
            } catch (RuntimeException | Error e) {
                close(Duration.ZERO);
                throw e;
            }
        }

        @Override
        public Map<MetricName, ? extends Metric> metrics() {
            return ClientMetrics.select(super.metrics());
        }

        @Override
        public void close(Duration timeout) {
            try {
                super.close(timeout);
            } finally {
                if (registered.getAndSet(false)) {
                    listeners.forEach(listener -> listener.producerRemoved(id, this));
                }
            }
        }
    }
}
