package dev.millrace.benchmarks.soak;

import java.io.IOException;
import java.io.PrintStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A client of a store of its own that writes one small entity, looks it up and reads it from the feed, again and again. */
final class Bystander implements AutoCloseable {
    private static final Pattern TOKEN = Pattern.compile("\"token\":\"([^\"]+)\"");
    private static final Duration PAUSE = Duration.ofMillis(50);

    private final HubConnection hub;
    private final String dataset;
    private final Map<String, List<Long>> nanos = new TreeMap<>();
    private final List<String> failures = new ArrayList<>();
    private final Thread thread = new Thread(this::run, "bystander");
    private volatile boolean stopped;
    private String token = "";

    @FunctionalInterface
    private interface Call {
        String send() throws IOException;
    }

    Bystander(HubConnection hub, String store) throws IOException {
        this.hub = hub;
        this.dataset = hub.createStore(store, "notes") + "/datasets/notes";
        round(0);
        nanos.clear();
    }

    Bystander start() {
        thread.start();
        return this;
    }

    private void run() {
        for (int number = 1; !stopped; number++) {
            try {
                round(number);
            } catch (IOException | RuntimeException e) {
                failures.add("a bystander: " + e);
            }
            LockSupport.parkNanos(PAUSE.toNanos());
        }
    }

    private void round(int number) throws IOException {
        String id = "urn:note:" + number % 100;
        String value = "\"value " + number + "\"";
        timed(
                "write",
                "\"changed\":1",
                () -> hub.post(dataset + "/entities", "[{\"id\":\"" + id + "\",\"props\":{\"urn:p\":" + value + "}}]"));
        timed("lookup", value, () -> HubConnection.text(hub.get(dataset + "/entities?id=" + id)));
        Matcher next = TOKEN.matcher(
                timed("feed", value, () -> HubConnection.text(hub.get(dataset + "/changes?since=" + token))));
        token = next.find() ? next.group(1) : token;
    }

    private String timed(String kind, String expected, Call call) throws IOException {
        long start = System.nanoTime();
        String answer = call.send();
        nanos.computeIfAbsent(kind, unused -> new ArrayList<>()).add(System.nanoTime() - start);
        if (!answer.contains(expected)) {
            throw new IllegalStateException("the " + kind + " lacks " + expected);
        }
        return answer;
    }

    /** Stops the bystanders, prints their times, and returns their failures. Any status but 2xx is one. */
    static List<String> report(List<Bystander> all, PrintStream out) {
        all.forEach(Bystander::close);
        for (String kind : List.of("write", "lookup", "feed")) {
            double[] millis = all.stream()
                    .flatMap(one -> one.nanos.getOrDefault(kind, List.of()).stream())
                    .mapToDouble(time -> time / 1e6)
                    .sorted()
                    .toArray();
            if (millis.length > 0) {
                out.printf(
                        Locale.ROOT,
                        "Bystander %s: %,d times, median %.0f ms, p99 %.0f ms, longest %.0f ms%n",
                        kind,
                        millis.length,
                        millis[millis.length / 2],
                        millis[millis.length * 99 / 100],
                        millis[millis.length - 1]);
            }
        }
        return all.stream().flatMap(one -> one.failures.stream()).toList();
    }

    @Override
    public void close() {
        stopped = true;
        try {
            thread.join();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
