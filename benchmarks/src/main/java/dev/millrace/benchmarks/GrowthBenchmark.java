package dev.millrace.benchmarks;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Whether a server slows down as it fills. */
@Command(
        name = "growth",
        description =
                "Loads one dataset in steps of all the cities, then creates many datasets, and prints how the rates change.")
final class GrowthBenchmark implements Runnable {
    private static final int LOOKUPS = 20_000;
    private static final int SAMPLE = 20;

    @Parameters(paramLabel = "URL", description = "An empty server of the Universal Data API.")
    private URI server = URI.create("");

    @Option(names = "--data", description = "The folder that holds geonames/cities500.txt.gz.")
    private Path data = Path.of("../shared/data");

    @Option(names = "--steps", description = "How many times the cities are loaded, each time under new ids.")
    private int steps = 13;

    @Option(names = "--datasets", description = "How many small datasets are created.")
    private int datasets = 1_000;

    @Option(names = "--pid", description = "Report this process's peak memory.")
    private @Nullable Long pid;

    @Override
    public void run() {
        GeoNamesCities cities = new GeoNamesCities(data);
        try (RawHttpConnection connection = new RawHttpConnection(server)) {
            connection.call("POST", "/datasets/growth", "");
            System.out.println("| Entities | Loaded a second | Lookup, µs | Peak MiB |\n|---|---|---|---|");
            for (int step = 0; step < steps; step++) {
                step(connection, cities, step);
            }
            System.out.println(
                    "\n| Datasets | Create, ms | First write, ms | Later write, ms | Lookup, ms | Feed, ms |\n|---|---|---|---|---|---|");
            many(connection, cities);
        }
    }

    private void step(RawHttpConnection connection, GeoNamesCities cities, int step) {
        int count = cities.all().size();
        List<byte[]> requests = cities.transactions(server, "growth", "g" + step, count);
        double loaded = Timing.rate(count, () -> {
            Timing.send(server, requests, 1);
            Json.Obj described = JsonInput.parse(connection.call("GET", "/datasets/growth", ""))
                    .asObject("dataset");
            Timing.check(
                    requireNonNull(described.object("props")).integer("ns0:items", -1) == (step + 1L) * count,
                    "entities are missing");
        });
        Random random = new Random(step);
        List<GeoNamesCities.City> sample =
                random.ints(LOOKUPS, 0, count).mapToObj(cities.all()::get).toList();
        List<byte[]> lookups = sample.stream()
                .map(city -> GeoNamesCities.lookup(server, "g" + random.nextInt(step + 1), city))
                .toList();
        double rate = Timing.rate(
                LOOKUPS,
                () -> Timing.check(
                        GeoNamesCities.found(Timing.send(server, lookups, 1)[0], sample.get(0)), "a lookup missed"));
        System.out.printf(
                Locale.ROOT,
                "| %,d | %,.0f | %.0f | %s |%n",
                (step + 1L) * count,
                loaded,
                1e6 / rate,
                pid == null ? "" : ServerFootprint.peakMegabytes(pid));
    }

    /** The first datasets warm the server up and are deleted, so that the first row really is at about ten. */
    private void many(RawHttpConnection connection, GeoNamesCities cities) {
        for (int i = 0; i < Math.min(datasets, 100); i++) {
            one(connection, cities, "warm" + i);
            connection.call("DELETE", "/datasets/warm" + i, "");
        }
        List<List<Double>> times = new ArrayList<>();
        for (int made = 1; made <= datasets; made++) {
            times.add(one(connection, cities, "small" + made));
            if (made == SAMPLE || made % 250 == 0) {
                List<List<Double>> last = times.subList(made - SAMPLE, made);
                System.out.println(IntStream.range(0, last.get(0).size())
                        .mapToObj(column -> String.format(
                                Locale.ROOT,
                                "%.1f",
                                Timing.median(last.stream()
                                        .map(row -> row.get(column))
                                        .toList())))
                        .collect(Collectors.joining(" | ", "| " + (made - SAMPLE + 1) + " to " + made + " | ", " |")));
            }
        }
    }

    private List<Double> one(RawHttpConnection connection, GeoNamesCities cities, String name) {
        List<byte[]> writes = cities.posts(server, name, 20, 10);
        GeoNamesCities.City city = cities.all().get(0);
        return Stream.<Runnable>of(
                        () -> connection.call("POST", "/datasets/" + name, ""),
                        () -> connection.call(writes.get(0)),
                        () -> connection.call(writes.get(1)),
                        () -> Timing.check(
                                GeoNamesCities.found(connection.call(GeoNamesCities.lookup(server, name, city)), city),
                                "a lookup missed"),
                        () -> Timing.check(
                                ((Json.Array) JsonInput.parse(
                                                        connection.call("GET", "/datasets/" + name + "/changes", "")))
                                                .items()
                                                .size()
                                        == 22,
                                "a feed is short"))
                .map(work -> 1e3 / Timing.rate(1, work))
                .toList();
    }
}
