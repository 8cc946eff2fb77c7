package dev.millrace.benchmarks;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiFunction;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The same GeoNames work against several servers in turn. */
@Command(
        name = "compare",
        description =
                "Runs the GeoNames load against each server in turn, and prints medians and their ratios to the first.")
final class CompareBenchmark implements Runnable {
    private static final String KAFKA = "plain Kafka";

    @Parameters(
            paramLabel = "NAME=URL",
            arity = "1..*",
            description = "Servers of the Universal Data API. New datasets are left on each.")
    private Map<String, URI> servers = new LinkedHashMap<>();

    @Option(names = "--data", description = "The folder that holds geonames/cities500.txt.gz.")
    private Path data = Path.of("../shared/data");

    @Option(
            names = "--kafka",
            paramLabel = "HOST:PORT",
            description = "Also measure plain Kafka clients on this broker.")
    private @Nullable String kafka;

    @Option(names = "--runs", description = "Measured rounds.")
    private int runs = 3;

    @Option(names = "--warm-ups", description = "Rounds before those, which do not count.")
    private int warmUps = 1;

    @Option(names = "--entities", description = "The maximum number of cities in a load; at least 3000.")
    private int entities = 200_000;

    @Option(names = "--only", split = ",", description = "Some of ${COMPLETION-CANDIDATES}. LOAD always runs.")
    private List<Measurement> only = new ArrayList<>();

    @Option(names = "--pid", paramLabel = "NAME=PID", description = "Report this server's peak memory.")
    private Map<String, Long> pids = new LinkedHashMap<>();

    @Option(names = "--directory", paramLabel = "NAME=DIR", description = "Report this server's use of the disk.")
    private Map<String, Path> directories = new LinkedHashMap<>();

    @Option(
            names = "--chart",
            paramLabel = "FILE",
            description = "Draw the servers' ratios to the first as an SVG picture.")
    private @Nullable Path chart;

    @Override
    public void run() {
        GeoNamesCities cities = new GeoNamesCities(data);
        int count = Math.min(Math.max(entities, 3_000), cities.all().size());
        KafkaBaseline limit = kafka == null ? null : new KafkaBaseline(kafka, cities, count);
        Map<String, List<Map<Measurement, Double>>> results = new LinkedHashMap<>();
        for (int run = -warmUps; run < runs; run++) {
            String name = "r" + Long.toString(System.currentTimeMillis(), Character.MAX_RADIX);
            Map<String, Supplier<Map<Measurement, Double>>> rounds = new LinkedHashMap<>();
            servers.forEach((server, url) -> rounds.put(
                    server,
                    () -> new BenchmarkRound(url, cities, name, count)
                            .run(Set.copyOf(only.isEmpty() ? List.of(Measurement.values()) : only))));
            if (limit != null) {
                rounds.put(KAFKA, () -> limit.run(name));
            }
            boolean counts = run >= 0;
            rounds.forEach((server, round) -> {
                Map<Measurement, Double> rates = new TreeMap<>(round.get());
                System.err.println((counts ? "" : "(warm-up) ") + server + " "
                        + rates.toString().replaceAll("\\.\\d+(?=[,}])", ""));
                if (counts) {
                    results.computeIfAbsent(server, unused -> new ArrayList<>()).add(rates);
                }
            });
        }
        print(results);
        if (chart != null && !results.isEmpty()) {
            draw(results, chart);
        }
    }

    private void draw(Map<String, List<Map<Measurement, Double>>> results, Path file) {
        List<String> names = List.copyOf(servers.keySet());
        List<String> others = names.subList(1, names.size());
        BiFunction<String, Measurement, Double> median =
                (server, measure) -> Timing.median(rates(requireNonNull(results.get(server)), measure));
        Map<Measurement, List<Double>> ratios = new TreeMap<>();
        for (Measurement measure :
                requireNonNull(results.get(names.get(0))).get(0).keySet()) {
            double first = median.apply(names.get(0), measure);
            ratios.put(
                    measure,
                    others.stream()
                            .map(server -> median.apply(server, measure) / first)
                            .toList());
        }
        try {
            Files.writeString(file, RatioChart.of(names.get(0), others, ratios));
        } catch (IOException e) {
            throw new UncheckedIOException("cannot write " + file, e);
        }
    }

    private static List<Double> rates(List<Map<Measurement, Double>> rounds, Measurement measure) {
        return rounds.stream()
                .filter(rates -> rates.containsKey(measure))
                .map(rates -> rates.get(measure))
                .toList();
    }

    private void print(Map<String, List<Map<Measurement, Double>>> results) {
        System.out.println(
                "| A second, median (range), and ratio to the first | " + String.join(" | ", results.keySet()) + " |");
        System.out.println("|---".repeat(results.size() + 1) + "|");
        for (Measurement measure : Measurement.values()) {
            List<List<Double>> columns = results.values().stream()
                    .map(rounds -> rates(rounds, measure))
                    .toList();
            if (!columns.isEmpty() && !columns.get(0).isEmpty()) {
                double first = Timing.median(columns.get(0));
                System.out.println(columns.stream()
                        .map(rates -> cell(rates, first))
                        .collect(Collectors.joining(" | ", "| " + measure.label() + " | ", " |")));
            }
        }
        pids.forEach((server, pid) ->
                System.out.println("Peak memory of " + server + ": " + ServerFootprint.peakMegabytes(pid) + " MiB"));
        directories.forEach((server, directory) ->
                System.out.println("Disk of " + server + ": " + ServerFootprint.diskMegabytes(directory) + " MiB"));
    }

    private static String cell(List<Double> rates, double first) {
        return rates.isEmpty()
                ? ""
                : String.format(
                        Locale.ROOT,
                        "%,.0f (%,.0f to %,.0f), %.2f×",
                        Timing.median(rates),
                        Collections.min(rates),
                        Collections.max(rates),
                        Timing.median(rates) / first);
    }
}
