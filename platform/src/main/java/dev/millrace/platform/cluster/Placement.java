package dev.millrace.platform.cluster;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.InlineAttempt;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.net.ConnectException;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.Arrays;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Function;
import org.apache.kafka.common.KafkaException;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Routes calls to a partitioned service. A call goes to the partition's owner, and is retried during a rebalance. */
public final class Placement<T> {
    private static final Duration HANDOVER_TIMEOUT = Duration.ofSeconds(12);
    private static final Duration OWNER_CHECK_INTERVAL = Duration.ofSeconds(1);

    private final NodeDirectory directory;
    private final RpcClient client;
    private final Class<T> service;
    private final String name;
    private final String description;
    private final String group;
    private final String topic;
    private final Map<Integer, T> hosted = new ConcurrentHashMap<>();
    private final ReentrantLock refreshLock = new ReentrantLock();
    private volatile Map<TopicPartition, String> owners = Map.of();
    private volatile Deadline ownersExpiry = Deadline.after(Duration.ZERO);

    Placement(
            NodeDirectory directory,
            RpcClient client,
            Class<T> service,
            String description,
            String group,
            String topic) {
        this.directory = directory;
        this.client = client;
        this.name = nameOf(service);
        this.service = service;
        this.description = description;
        this.group = group;
        this.topic = topic;
    }

    static String nameOf(Class<?> service) {
        return requireNonNull(service.getAnnotation(RemoteService.class)).value();
    }

    public void host(int partition, T local) {
        hosted.put(partition, local);
    }

    public void drop(int partition, T local) {
        hosted.remove(partition, local);
    }

    /** The partition's service if this node owns it, or null. */
    public @Nullable T local(int partition) {
        return hosted.get(partition);
    }

    /** Asks the group whether it assigns the partition to this node. */
    public boolean assignedHere(int partition) {
        return directory.assignedHere(group, new TopicPartition(topic, partition));
    }

    /** Makes an idempotent call, which is retried after any failure to reach the owner. */
    public <R> R read(int partition, Function<T, R> call) {
        return call(partition, call, true);
    }

    /** Makes a call that is retried only when it is known to have had no effect. */
    public <R> R write(int partition, Function<T, R> call) {
        MemoryLease.check();
        R result = call(partition, call, false);
        MemoryLease.forbidRestart();
        return result;
    }

    /** The URLs of the nodes that own a partition. Empty if Kafka does not say. */
    public Set<String> ownerUrls() {
        refreshOwners();
        return Set.copyOf(owners.values());
    }

    public static Problem outcomeUnknown(String cause) {
        return new Problem(
                Problem.Kind.UNAVAILABLE,
                cause
                        + ", so the outcome is unknown: a write was stored whole or not at all, and sending it again is safe",
                Map.of("outcome", "unknown"));
    }

    private <R> R call(int partition, Function<T, R> call, boolean idempotent) {
        Deadline deadline = Deadline.after(HANDOVER_TIMEOUT);
        while (true) {
            try {
                T local = hosted.get(partition);
                return call.apply(local != null ? local : remote(partition, idempotent, deadline));
            } catch (PartitionMovedException e) {
                if (deadline.isExpired()) {
                    throw Problem.unavailable(
                            description + " is starting, moving between nodes or out of reach; nothing was stored");
                }
                Threads.sleep(Duration.ofMillis(25));
                refreshOwners();
            }
        }
    }

    /** One thread asks Kafka, while the others continue with the cached owners. */
    private void refreshOwners() {
        if (ownersExpiry.isExpired() && refreshLock.tryLock()) {
            try {
                owners = directory.owners(group, OWNER_CHECK_INTERVAL);
            } catch (Problem | KafkaException unreachable) {
                // The cached owners are still the best guess, and a node rejects calls for what it does not own.

            } finally {
                ownersExpiry = Deadline.after(Duration.ofMillis(100));
                refreshLock.unlock();
            }
        }
    }

    private T remote(int partition, boolean idempotent, Deadline handover) {
        InlineAttempt.abort();
        TopicPartition wanted = new TopicPartition(topic, partition);
        if (!owners.containsKey(wanted)) {
            refreshOwners();
        }
        String node = owners.get(wanted);
        if (node == null || node.equals(directory.nodeUrl())) {
            throw new PartitionMovedException();
        }
        return service.cast(Proxy.newProxyInstance(
                service.getClassLoader(), new Class<?>[] {service}, (proxy, method, arguments) -> {
                    try (Spool body = client.newAnswer()) {
                        var answer = client.send(
                                node,
                                name,
                                partition,
                                requireNonNull(method.getAnnotation(RemoteMethod.class))
                                        .value(),
                                requireNonNullElse(arguments, new Object[0]),
                                body);
                        HttpResponse<Void> response = await(answer, wanted, node, handover);
                        // A write's answer is small, and a charge for it could run the write again.
                        if (idempotent) {
                            RpcClient.charge(body);
                        }
                        return RpcClient.result(response, body, method.getGenericReturnType());
                    } catch (IllegalStateException lost) {
                        // Even if this call is not retried, or the next one would go to the same node.
                        refreshOwners();
                        boolean unsent = lost.getCause() instanceof ConnectException
                                || lost.getCause() instanceof HttpConnectTimeoutException;
                        throw idempotent || unsent
                                ? new PartitionMovedException()
                                : outcomeUnknown("the node that held " + description + " stopped answering");
                    }
                }));
    }

    /** Waits for as long as the node owns the partition and answers pings: a large write may take minutes. */
    private HttpResponse<Void> await(
            CompletableFuture<HttpResponse<Void>> answer, TopicPartition partition, String node, Deadline handover) {
        Deadline unconfirmed = handover;
        CompletableFuture<?> ping = null;
        while (!Threads.awaitDone(answer, OWNER_CHECK_INTERVAL)) {
            refreshOwners();
            String owner = owners.get(partition);
            if (node.equals(owner) && ping != null && ping.isDone() && !ping.isCompletedExceptionally()) {
                unconfirmed = Deadline.after(Deadline.REQUEST_TIMEOUT);
            } else if ((owner != null && !node.equals(owner)) || unconfirmed.isExpired()) {
                answer.cancel(true);
                throw new IllegalStateException("the partition changed hands, or its node is silent");
            }
            ping = ping == null || ping.isDone() ? client.ping(node, Deadline.REQUEST_TIMEOUT) : ping;
        }
        return Threads.result(answer);
    }

    T hosted(int partition) {
        T local = hosted.get(partition);
        if (local == null) {
            throw new PartitionMovedException();
        }
        return local;
    }

    Method method(String called) {
        Method method = Arrays.stream(service.getMethods())
                .filter(candidate -> candidate.isAnnotationPresent(RemoteMethod.class)
                        && candidate.getAnnotation(RemoteMethod.class).value().equals(called))
                .findFirst()
                .orElseThrow(
                        () -> Problem.unavailable("another node runs a release that lacks " + Problem.quote(called)));
        method.setAccessible(true);
        return method;
    }
}
