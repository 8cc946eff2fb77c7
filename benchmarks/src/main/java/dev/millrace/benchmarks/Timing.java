package dev.millrace.benchmarks;

import java.net.URI;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;

/** Times work, and summarises the samples. */
final class Timing {
    private Timing() {}

    /** Items per second. */
    static double rate(long things, Runnable work) {
        long start = System.nanoTime();
        work.run();
        return things * 1e9 / (System.nanoTime() - start);
    }

    /** Runs the work once on each of the threads, and waits for all. */
    static void runConcurrently(int threads, IntConsumer work) {
        ExecutorService pool = Executors.newFixedThreadPool(threads);
        try {
            IntStream.range(0, threads)
                    .mapToObj(i -> CompletableFuture.runAsync(() -> work.accept(i), pool))
                    .toList()
                    .forEach(CompletableFuture::join);
        } finally {
            pool.shutdownNow();
        }
    }

    /** Sends each request once over a pool of connections, and returns the responses in order. */
    static byte[][] send(URI server, List<byte[]> requests, int clients) {
        byte[][] answers = new byte[requests.size()][];
        AtomicInteger next = new AtomicInteger();
        runConcurrently(clients, client -> {
            try (RawHttpConnection connection = new RawHttpConnection(server)) {
                for (int i = next.getAndIncrement(); i < answers.length; i = next.getAndIncrement()) {
                    answers[i] = connection.call(requests.get(i));
                }
            }
        });
        return answers;
    }

    static double median(Collection<Double> values) {
        List<Double> sorted = values.stream().sorted().toList();
        return (sorted.get(sorted.size() / 2) + sorted.get((sorted.size() - 1) / 2)) / 2;
    }

    static void check(boolean holds, String otherwise) {
        if (!holds) {
            throw new IllegalStateException("wrong answer: " + otherwise);
        }
    }
}
