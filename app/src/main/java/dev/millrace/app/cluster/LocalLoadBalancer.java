package dev.millrace.app.cluster;

import dev.millrace.platform.runtime.Threads;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.LoggerFactory;

/** A TCP load balancer for a local cluster: round robin over the nodes that pass their health check. */
final class LocalLoadBalancer {
    private final List<Integer> nodes;
    private final InetAddress loopback = InetAddress.getLoopbackAddress();
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.threadFactory("entry"));
    private final HttpClient http = HttpClient.newBuilder()
            .version(HttpClient.Version.HTTP_1_1)
            .proxy(HttpClient.Builder.NO_PROXY)
            .build();
    private final Set<Integer> healthy = ConcurrentHashMap.newKeySet();
    private final AtomicInteger roundRobin = new AtomicInteger();

    LocalLoadBalancer(List<Integer> nodes) {
        this.nodes = nodes;
        healthy.addAll(nodes);
    }

    void listen(int port) throws IOException {
        ServerSocket server = new ServerSocket(port, 1_000, loopback);
        threads.submit(() -> {
            while (!server.isClosed()) {
                Socket client = server.accept();
                threads.execute(() -> relay(client));
            }
            return server;
        });
    }

    void checkHealth() {
        for (int node : nodes) {
            HttpRequest check = HttpRequest.newBuilder(
                            URI.create("http://127.0.0.1:" + node + "/actuator/health/readiness"))
                    .timeout(Duration.ofSeconds(2))
                    .build();
            http.sendAsync(check, HttpResponse.BodyHandlers.discarding())
                    .handle((response, failure) -> (failure == null && response.statusCode() == 200)
                            ? healthy.add(node)
                            : healthy.remove(node));
        }
    }

    private void relay(Socket client) {
        try (client;
                Socket node = connect()) {
            client.setTcpNoDelay(true);
            node.setTcpNoDelay(true);
            threads.submit(() -> {
                try {
                    return client.getInputStream().transferTo(node.getOutputStream());
                } finally {
                    node.shutdownOutput();
                }
            });
            node.getInputStream().transferTo(client.getOutputStream());
        } catch (IOException e) {
            LoggerFactory.getLogger(LocalLoadBalancer.class).debug("A connection broke, which its client sees", e);
        }
    }

    /** If no node is healthy, any is used, because its 503 says what it is waiting for. */
    private Socket connect() throws IOException {
        List<Integer> candidates = new ArrayList<>(nodes);
        Collections.rotate(candidates, roundRobin.incrementAndGet());
        Set<Integer> preferred = Set.copyOf(healthy);
        candidates.sort(Comparator.comparing(node -> !preferred.contains(node)));
        for (int node : candidates) {
            try {
                return new Socket(loopback, node);
            } catch (IOException down) {
                healthy.remove(node);
            }
        }
        throw new IOException("no node is running");
    }
}
