package dev.millrace.processor;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.producer.KafkaProducer;
import org.apache.kafka.clients.producer.Producer;
import org.apache.kafka.common.serialization.ByteArraySerializer;
import org.apache.kafka.streams.KafkaClientSupplier;

/** Creates the Kafka clients of one Streams instance, and keeps them so that their calls can be aborted. */
final class ViewClientSupplier implements KafkaClientSupplier {
    private final OpenShards shards;
    private final List<Consumer<?, ?>> consumers = new CopyOnWriteArrayList<>();
    private final List<Admin> admins = new CopyOnWriteArrayList<>();

    ViewClientSupplier(OpenShards shards) {
        this.shards = shards;
    }

    /** Aborts the calls that wait for a broker, which could keep Streams from stopping for a minute. */
    void abortCalls() {
        consumers.forEach(Consumer::wakeup);
        admins.forEach(admin -> admin.close(Duration.ZERO));
    }

    @Override
    public Consumer<byte[], byte[]> getConsumer(Map<String, Object> config) {
        return track(new PositionTrackingConsumer(config, shards));
    }

    @Override
    public Consumer<byte[], byte[]> getRestoreConsumer(Map<String, Object> config) {
        return track(new ThrottledRestoreConsumer(config, shards));
    }

    @Override
    public Consumer<byte[], byte[]> getGlobalConsumer(Map<String, Object> config) {
        return getRestoreConsumer(config);
    }

    @Override
    public Producer<byte[], byte[]> getProducer(Map<String, Object> config) {
        return new KafkaProducer<>(config, new ByteArraySerializer(), new ByteArraySerializer());
    }

    @Override
    public Admin getAdmin(Map<String, Object> config) {
        Admin admin = Admin.create(config);
        admins.add(admin);
        return admin;
    }

    private Consumer<byte[], byte[]> track(Consumer<byte[], byte[]> consumer) {
        consumers.add(consumer);
        return consumer;
    }
}
