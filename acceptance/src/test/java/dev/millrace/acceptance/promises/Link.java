package dev.millrace.acceptance.promises;

import dev.millrace.acceptance.harness.Scratch;
import dev.millrace.platform.runtime.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** A proxy from one loopback port to another. While it is cut, bytes wait, as they do when packets are lost. */
final class Link implements AutoCloseable {
    private static final ExecutorService THREADS = Executors.newCachedThreadPool(Threads.named("link"));

    private final ServerSocket server;
    private volatile CompletableFuture<Void> whole = CompletableFuture.completedFuture(null);

    Link(int target) {
        try {
            server = new ServerSocket(Scratch.port(), 100, InetAddress.getLoopbackAddress());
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

    int port() {
        return server.getLocalPort();
    }

    void cut() {
        whole = new CompletableFuture<>();
    }

    void mend() {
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
                to.getOutputStream().write(buffer, 0, count);
            }
        }
        return null;
    }

    @Override
    public void close() throws IOException {
        mend();
        server.close();
    }
}
