package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Threads;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.apache.kafka.clients.admin.Admin;
import org.jspecify.annotations.Nullable;
import org.springframework.kafka.core.KafkaAdmin;

/**
 * Spring's {@link KafkaAdmin} on one long-lived admin client. By default it connects for each operation, which costs a
 * TLS and SASL handshake, and leaves no way to abort a call that waits on a dropped broker.
 *
 * <p>It creates no topics from {@code NewTopic} beans: {@link TopicTemplate} must first find out which settings the
 * cluster accepts.
 */
public final class SharedKafkaAdmin extends KafkaAdmin implements AutoCloseable {
    static final String CLIENT_ID = "millrace-admin";

    /** An admin client fails every call once its thread has died. */
    private record AdminConnection(Admin client, List<Thread> threads) {}

    private final KafkaClientConfig config;
    private volatile @Nullable AdminConnection connection;

    public SharedKafkaAdmin(KafkaClientConfig config) {
        super(config.admin());
        this.config = config;
        setAutoCreate(false);
    }

    /** Opens a client, and aborts the calls of the previous one. */
    void connect() {
        List<Thread> before = Threads.all();
        Admin created = super.createAdmin();
        AdminConnection previous = connection;
        connection = new AdminConnection(
                created,
                Threads.all().stream()
                        .filter(thread ->
                                !before.contains(thread) && thread.getName().endsWith("| " + CLIENT_ID))
                        .toList());
        if (previous != null) {
            previous.client.close(Duration.ZERO);
        }
    }

    Admin client() {
        return requireNonNull(connection).client;
    }

    boolean isAlive() {
        return requireNonNull(connection).threads.stream().allMatch(Thread::isAlive);
    }

    /** The bootstrap servers change while a broker is dropped. */
    @Override
    protected Map<String, Object> getAdminConfig() {
        return config.admin();
    }

    /** Each inherited operation closes the client that it gets, so it gets a view that ignores {@code close}. */
    @Override
    protected Admin createAdmin() {
        Admin shared = client();
        return (Admin) Proxy.newProxyInstance(
                Admin.class.getClassLoader(), new Class<?>[] {Admin.class}, (proxy, method, arguments) -> {
                    try {
                        return method.getName().equals("close") ? null : method.invoke(shared, arguments);
                    } catch (InvocationTargetException e) {
                        throw requireNonNull(e.getCause());
                    }
                });
    }

    @Override
    public void close() {
        AdminConnection open = connection;
        if (open != null) {
            open.client.close(Duration.ZERO);
        }
    }
}
