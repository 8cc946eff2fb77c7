package dev.millrace.benchmarks.soak;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.http.HttpRequest;
import java.util.ArrayList;
import java.util.Enumeration;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** One huge request to one store, while clients of other stores go on. */
@Command(
        name = "isolation",
        description = "Times small requests to other stores while one huge request is stored and applied.")
public final class IsolationBenchmark implements Callable<Integer> {
    private static final int ENTITIES_PER_BLOCK = 1_000;
    private static final Pattern COUNT = Pattern.compile("\"entities\":(\\d+)");

    @Parameters(paramLabel = "URL", description = "A Millrace node without authentication.")
    private URI server = URI.create("");

    @Option(names = "--megabytes", description = "The size of the request, in millions of bytes.")
    private int megabytes = 1_000;

    @Option(names = "--entity-bytes", description = "The size of each entity's text.")
    private int entityBytes = 400;

    @Option(names = "--bystanders", description = "Other stores. With several, some share the large store's writer.")
    private int stores = 4;

    @Override
    public Integer call() throws IOException {
        HubConnection hub = new HubConnection(server);
        String name = "isolation" + Long.toString(System.currentTimeMillis(), Character.MAX_RADIX);
        String dataset = hub.createStore(name, "large") + "/datasets/large";
        List<Bystander> bystanders = new ArrayList<>();
        for (int i = 0; i < stores; i++) {
            bystanders.add(new Bystander(hub, name + "-" + i));
        }
        bystanders.forEach(Bystander::start);
        long entities = megabytes * 1_000_000L / (entityBytes + 90);
        long start = System.nanoTime();
        List<String> failures = new ArrayList<>();
        try {
            var sent = CompletableFuture.runAsync(() -> write(hub, dataset, entities));
            long seen;
            do {
                LockSupport.parkNanos(200_000_000);
                boolean acknowledged = sent.isDone();
                seen = count(hub, dataset);
                if (seen != entities && (seen > 0 || (acknowledged && seen == 0))) {
                    sent.join();
                    failures.add("a read saw " + seen + " of the request's " + entities + " entities");
                }
            } while (seen != entities && failures.isEmpty());
            sent.join();
            System.out.printf(
                    Locale.ROOT,
                    "%,d entities were stored and applied in %.0f s.%n",
                    entities,
                    (System.nanoTime() - start) / 1e9);
        } finally {
            failures.addAll(Bystander.report(bystanders, System.out));
        }
        failures.stream().limit(20).forEach(System.out::println);
        return failures.isEmpty() ? 0 : 1;
    }

    /** -1 if the read timed out while the request was being indexed. */
    private static long count(HubConnection hub, String dataset) throws IOException {
        try {
            Matcher count = COUNT.matcher(HubConnection.text(hub.get(dataset)));
            return count.find() ? Long.parseLong(count.group(1)) : 0;
        } catch (IllegalStateException refused) {
            if (!String.valueOf(refused.getMessage()).contains("is being indexed")) {
                throw refused;
            }
            return -1;
        }
    }

    @SuppressWarnings("JdkObsolete") // SequenceInputStream takes nothing else that is lazy.
    private void write(HubConnection hub, String dataset, long entities) {
        CheckedText texts = new CheckedText(1);
        SplittableRandom random = new SplittableRandom(1);
        long perBlock = Math.max(1, Math.min(ENTITIES_PER_BLOCK, 1_000_000 / entityBytes));
        Iterator<byte[]> blocks = LongStream.iterate(0, first -> first < entities, first -> first + perBlock)
                .mapToObj(first -> LongStream.range(first, Math.min(entities, first + perBlock))
                        .mapToObj(i -> "{\"id\":\"urn:large:" + i + "\",\"props\":{\"urn:p\":\""
                                + texts.next(random, entityBytes) + "\"},\"refs\":{\"urn:r\":\"urn:t:" + i % 1_000
                                + "\"}}\n")
                        .collect(Collectors.joining())
                        .getBytes(UTF_8))
                .iterator();
        InputStream body = new SequenceInputStream(new Enumeration<InputStream>() {
            @Override
            public boolean hasMoreElements() {
                return blocks.hasNext();
            }

            @Override
            public InputStream nextElement() {
                return new ByteArrayInputStream(blocks.next());
            }
        });
        try {
            HubConnection.text(
                    hub.send("POST", dataset + "/entities", HttpRequest.BodyPublishers.ofInputStream(() -> body)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
