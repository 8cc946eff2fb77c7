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
import java.util.stream.IntStream;

/** Temporary directories, ports and processes, which are released when the test JVM exits. */
public final class TestResources {
    private static final Deque<AutoCloseable> OPEN = new java.util.concurrent.ConcurrentLinkedDeque<>();
    private static final Set<Integer> PORTS = ConcurrentHashMap.newKeySet();

    /** Each of the two test JVMs has its own range, since a port looks free while its server restarts. */
    private static final int PORTS_PER_FORK = 6_000;

    private static final int FIRST_PORT = 20_000 + Integer.getInteger("millrace.test.fork", 0) % 2 * PORTS_PER_FORK;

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

    private TestResources() {}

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

    /** A free port below the ephemeral range, so that no outgoing connection takes it during a restart. */
    public static int port() {
        return ports(1);
    }

    /** The first of {@code count} consecutive free ports. */
    public static int ports(int count) {
        while (true) {
            int first = ThreadLocalRandom.current().nextInt(FIRST_PORT, FIRST_PORT + PORTS_PER_FORK - count);
            if (IntStream.range(first, first + count).allMatch(port -> PORTS.add(port) && isFree(port))) {
                return first;
            }
        }
    }

    private static boolean isFree(int port) {
        try (ServerSocket socket = new ServerSocket(port, 1, InetAddress.getLoopbackAddress())) {
            return socket.isBound();
        } catch (IOException taken) {
            return false;
        }
    }
}
