package dev.millrace.benchmarks.soak;

import java.io.IOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.TimeUnit;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Many clients send everything that the limits allow at once. It fails on any answer that is neither right nor a refusal for memory. */
@Command(
        name = "soak",
        description = "Uses every kind of route with data of random sizes up to the limits, and checks each answer.")
public final class SoakBenchmark implements Callable<Integer> {
    @Parameters(paramLabel = "URL", description = "A Millrace node with the default limits and no authentication.")
    private URI server = URI.create("");

    @Option(names = "--seconds")
    private int seconds = 600;

    @Option(names = "--clients")
    private int clients = 50;

    @Option(names = "--seed", description = "Fixes the data and each client's requests, but not their timing.")
    private long seed = 1;

    @Override
    public Integer call() throws IOException, InterruptedException {
        HubConnection hub = new HubConnection(server);
        SoakData data = new SoakData(hub, seed);
        Map<String, Map<String, Integer>> outcomes = new ConcurrentSkipListMap<>();
        Queue<String> failures = new ConcurrentLinkedQueue<>();
        Bystander bystander = new Bystander(new HubConnection(server), data.name + "-bystander").start();
        long end = System.nanoTime() + TimeUnit.SECONDS.toNanos(seconds);
        List<Thread> threads = new ArrayList<>();
        for (int number = 0; number < clients; number++) {
            SoakClient client = new SoakClient(hub, data, seed, number);
            threads.add(new Thread(() -> {
                while (System.nanoTime() < end && failures.size() < 100) {
                    client.step(
                            (operation, outcome) -> outcomes.computeIfAbsent(
                                            operation, unused -> new ConcurrentSkipListMap<>())
                                    .merge(outcome, 1, Integer::sum),
                            failures::add);
                }
            }));
        }
        threads.forEach(Thread::start);
        for (Thread thread : threads) {
            thread.join();
        }
        outcomes.forEach((operation, counts) -> System.out.println(operation + ": " + counts));
        failures.addAll(Bystander.report(List.of(bystander), System.out));
        String summary = hub.post("/verify", "").lines().reduce("", (earlier, later) -> later);
        System.out.println("verify: " + summary);
        if (!summary.contains("\"consistent\":true")) {
            failures.add("the verification did not pass");
        }
        failures.stream().limit(20).forEach(failure -> System.out.println("Failed with seed " + seed + ": " + failure));
        return failures.isEmpty() ? 0 : 1;
    }
}
