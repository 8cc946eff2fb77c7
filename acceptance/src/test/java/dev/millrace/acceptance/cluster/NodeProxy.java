package dev.millrace.acceptance.cluster;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.platform.runtime.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The proxy through which other nodes reach a node. While it is cut, bytes wait, as when packets are lost. */
public final class NodeProxy implements AutoCloseable {
    private static final ExecutorService THREADS = Executors.newCachedThreadPool(Threads.threadFactory("link"));
    private static final Pattern CALL = Pattern.compile("POST /internal/([\\w-]+)/");

    private final ServerSocket server;
    private final Set<String> calledServices = ConcurrentHashMap.newKeySet();
    private volatile CompletableFuture<Void> whole = CompletableFuture.completedFuture(null);

    NodeProxy(int target) {
        try {
            server = new ServerSocket(TestResources.port(), 100, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        THREADS.submit(() -> {
            while (!server.isClosed()) {
                Socket near = server.accept();
                THREADS.submit(() -> {
                    try (near;
                            Socket far = new Socket(InetAddress.getLoopbackAddress(), target)) {
                        THREADS.submit(() -> copy(near, far));
                        return copy(far, near);
                    }
                });
            }
            return null;
        });
    }

    /** The services that other nodes have called since the previous call of this method. */
    public Set<String> takeCalledServices() {
        Set<String> taken = Set.copyOf(calledServices);
        calledServices.removeAll(taken);
        return taken;
    }

    int port() {
        return server.getLocalPort();
    }

    public void cut() {
        whole = new CompletableFuture<>();
    }

    public void heal() {
        whole.complete(null);
    }

    private Void copy(Socket from, Socket to) throws IOException {
        try (from;
                to) {
            to.setTcpNoDelay(true);
            byte[] buffer = new byte[32 << 10];
            for (int count = from.getInputStream().read(buffer);
                    count > 0;
                    count = from.getInputStream().read(buffer)) {
                whole.join();
                Matcher call = CALL.matcher(new String(buffer, 0, Math.min(count, 100), ISO_8859_1));
                if (call.lookingAt()) {
                    calledServices.add(call.group(1));
                }
                to.getOutputStream().write(buffer, 0, count);
            }
        }
        return null;
    }

    @Override
    public void close() throws IOException {
        heal();
        server.close();
    }
}
