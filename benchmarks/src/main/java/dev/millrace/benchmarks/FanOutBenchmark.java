package dev.millrace.benchmarks;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.ByteBuffer;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.LongStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Many event streams on one dataset. One thread reads them all. */
@Command(
        name = "fan-out",
        description =
                "Checks that every subscriber gets every change once and in order, and prints the time from write to delivery.")
final class FanOutBenchmark implements Callable<Integer> {
    private static final String MARK = "/sequence\":";

    @Parameters(paramLabel = "URL", description = "A Millrace node.")
    private URI server = URI.create("");

    @Option(names = "--subscribers")
    private int subscribers = 1_000;

    @Option(names = "--rate", description = "Writes per second.")
    private int rate = 20;

    @Option(names = "--writes", description = "Measured writes.")
    private int writes = 300;

    @Option(names = "--warm-ups", description = "Writes before those, which are checked but not timed.")
    private int warmUps = 100;

    private static final class Subscriber {
        String unfinished = "";
        boolean greeted;
        int expected;
    }

    private final ByteBuffer buffer = ByteBuffer.allocate(256 << 10);
    private final LongStream.Builder latencies = LongStream.builder();
    private java.util.concurrent.atomic.AtomicLongArray sent = new java.util.concurrent.atomic.AtomicLongArray(0);
    private int greeted;
    private int finished;

    @Override
    public Integer call() throws IOException {
        String dataset = "/datasets/fan" + Long.toString(System.currentTimeMillis(), Character.MAX_RADIX);
        sent = new java.util.concurrent.atomic.AtomicLongArray(warmUps + writes);
        try (RawHttpConnection writer = new RawHttpConnection(server);
                Selector selector = Selector.open()) {
            writer.call("POST", dataset, "");
            for (int i = 1; i <= subscribers; i++) {
                subscribe(selector, dataset);
                int connected = i;
                readUntil(selector, () -> greeted >= (connected == subscribers ? connected : connected - 100));
            }
            CompletableFuture<Void> writing = CompletableFuture.runAsync(() -> write(writer, dataset));
            readUntil(selector, () -> finished == subscribers || writing.isCompletedExceptionally());
            writing.join();
        }
        long[] sorted = latencies.build().sorted().toArray();
        System.out.printf(
                Locale.ROOT,
                "%,d subscribers each got all %,d changes once and in order. From write to delivery: median %.1f ms, p99 %.1f ms, longest %.1f ms.%n",
                subscribers,
                sent.length(),
                sorted[sorted.length / 2] / 1e6,
                sorted[(int) (sorted.length * 0.99)] / 1e6,
                sorted[sorted.length - 1] / 1e6);
        return 0;
    }

    private void subscribe(Selector selector, String dataset) throws IOException {
        SocketChannel channel = SocketChannel.open(
                new InetSocketAddress(InetAddress.getAllByName(server.getHost())[0], server.getPort()));
        String request = new String(RawHttpConnection.request(server, "GET", dataset + "/changes"), US_ASCII);
        channel.write(US_ASCII.encode(request.replace("\r\n\r\n", "\r\nAccept: text/event-stream\r\n\r\n")));
        channel.configureBlocking(false).register(selector, SelectionKey.OP_READ, new Subscriber());
    }

    private void write(RawHttpConnection writer, String dataset) {
        long start = System.nanoTime();
        for (int i = 0; i < sent.length(); i++) {
            LockSupport.parkNanos(start + i * 1_000_000_000L / rate - System.nanoTime());
            sent.set(i, System.nanoTime());
            writer.call("POST", dataset + "/entities", "[{\"id\":\"e" + i + "\",\"props\":{\"sequence\":" + i + "}}]");
        }
    }

    private void readUntil(Selector selector, BooleanSupplier done) throws IOException {
        long giveUp = System.nanoTime()
                + Duration.ofSeconds(120L + sent.length() / rate).toNanos();
        while (!done.getAsBoolean()) {
            Timing.check(
                    System.nanoTime() - giveUp < 0,
                    greeted + " subscribers were greeted, and " + finished + " got every change");
            selector.select(this::read, 100);
        }
    }

    /** The hub never splits an event across chunks, so chunk sizes can be skipped as lines without the marker. */
    private void read(SelectionKey key) {
        Subscriber subscriber = (Subscriber) key.attachment();
        try {
            Timing.check(((SocketChannel) key.channel()).read(buffer.clear()) >= 0, "a stream was closed");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        long now = System.nanoTime();
        String text = subscriber.unfinished + new String(buffer.array(), 0, buffer.position(), US_ASCII);
        int whole = text.lastIndexOf('\n') + 1;
        subscriber.unfinished = text.substring(whole);
        if (!subscriber.greeted && whole > 0) {
            Timing.check(text.startsWith("HTTP/1.1 200"), text);
            subscriber.greeted = true;
            greeted++;
        }
        for (int at = text.indexOf(MARK); at >= 0 && at < whole; at = text.indexOf(MARK, at + 1)) {
            int sequence = Integer.parseInt(text, at + MARK.length(), text.indexOf('}', at), 10);
            Timing.check(sequence == subscriber.expected++, "a change came twice, out of order, or not at all");
            finished += subscriber.expected == sent.length() ? 1 : 0;
            if (sequence >= warmUps) {
                latencies.add(now - sent.get(sequence));
            }
        }
    }
}
