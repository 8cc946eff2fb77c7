package dev.millrace.acceptance.harness;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Deque;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadLocalRandom;

/** Folders, ports and processes that last as long as the tests. */
public final class Scratch {
    private static final Deque<AutoCloseable> OPEN = new java.util.concurrent.ConcurrentLinkedDeque<>();
    private static final Set<Integer> PORTS = ConcurrentHashMap.newKeySet();

    static {
        Runtime.getRuntime().addShutdownHook(new Thread(() -> {
            for (AutoCloseable open : OPEN) {
                try {
                    open.close();
                } catch (Exception e) {
                    System.err.println("Left behind by the tests: " + e);
                }
            }
        }));
    }

    private Scratch() {}

    public static void closeAtExit(AutoCloseable open) {
        OPEN.push(open);
    }

    public static Path directory() {
        try {
            Path directory = Files.createTempDirectory("millrace-test");
            closeAtExit(() -> delete(directory));
            return directory;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static void delete(Path directory) {
        try {
            org.springframework.util.FileSystemUtils.deleteRecursively(directory);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A free port below the range that outgoing connections use, so that it is still free after a restart. */
    public static int port() {
        while (true) {
            int port = ThreadLocalRandom.current().nextInt(20_000, 32_000);
            try (ServerSocket free = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
                if (PORTS.add(free.getLocalPort())) {
                    return port;
                }
            } catch (IOException taken) {
                PORTS.add(port);
            }
        }
    }
}
