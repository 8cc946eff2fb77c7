package dev.millrace.benchmarks;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import java.io.ByteArrayInputStream;
import java.io.OutputStream;
import java.net.URI;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;

/** One pass of every measure against one server. Requests are rendered before the clock starts, and answers checked after it stops. */
final class BenchmarkRound {
    private static final int LOOKUPS = 20_000;

    private final URI server;
    private final GeoNamesCities cities;
    private final String name;
    private final int count;
    private final Map<Measurement, Double> rates = new java.util.EnumMap<>(Measurement.class);

    BenchmarkRound(URI server, GeoNamesCities cities, String name, int count) {
        this.server = server;
        this.cities = cities;
        this.name = name;
        this.count = count;
    }

    Map<Measurement, Double> run(Set<Measurement> wanted) {
        int posted = Math.min(count, 50_000);
        String main = name + "b";
        List<byte[]> transactions = cities.transactions(server, main, main, count);
        for (Measurement measure : Measurement.values()) {
            if (wanted.contains(measure) || measure == Measurement.LOAD) {
                rates.put(
                        measure,
                        switch (measure) {
                            case POST ->
                                load(
                                        name + "a",
                                        cities.posts(server, name + "a", posted, GeoNamesCities.ENTITIES_PER_REQUEST),
                                        posted,
                                        1);
                            case LOAD -> load(main, transactions, count, 1);
                            case LOAD_4 ->
                                load(name + "c", cities.transactions(server, name + "c", name + "c", count), count, 4);
                            case RESEND -> Timing.rate(count, () -> Timing.send(server, transactions, 1));
                            case REPLAY -> replay(main, 1);
                            case REPLAY_8 -> replay(main, 8);
                            case LOOKUP -> lookups(main, 1);
                            case LOOKUP_16 -> lookups(main, 16);
                            case WRITE -> load(name + "d", cities.posts(server, name + "d", 500, 1), 500, 1);
                            case WRITE_32 -> load(name + "e", cities.posts(server, name + "e", 3_000, 1), 3_000, 32);
                        });
            }
        }
        return rates;
    }

    /** The clock stops when lookups find the last cities of the last requests. */
    private double load(String dataset, List<byte[]> requests, int entities, int clients) {
        try (RawHttpConnection connection = new RawHttpConnection(server)) {
            connection.call("POST", "/datasets/" + dataset, "");
            double rate = Timing.rate(entities, () -> {
                Timing.send(server, requests, clients);
                for (GeoNamesCities.City city : cities.all().subList(entities - 16, entities)) {
                    Timing.check(
                            GeoNamesCities.found(connection.call(GeoNamesCities.lookup(server, dataset, city)), city),
                            "no " + city.name() + " in " + dataset);
                }
            });
            Json.Obj described = JsonInput.parse(connection.call("GET", "/datasets/" + dataset, ""))
                    .asObject("dataset");
            long items = requireNonNull(described.object("props")).integer("ns0:items", -1);
            Timing.check(items == entities, dataset + " holds " + items + " entities, not " + entities);
            return rate;
        }
    }

    private double replay(String dataset, int clients) {
        byte[] request = RawHttpConnection.request(server, "GET", "/datasets/" + dataset + "/changes");
        long[] lengths = new long[clients];
        double rate = Timing.rate(
                (long) count * clients,
                () -> Timing.runConcurrently(clients, client -> {
                    try (RawHttpConnection connection = new RawHttpConnection(server)) {
                        lengths[client] = connection.send(request, OutputStream.nullOutputStream());
                    }
                }));
        byte[] feed = Timing.send(server, List.of(request), 1)[0];
        Timing.check(
                Arrays.stream(lengths).allMatch(length -> length == feed.length),
                "replays of " + dataset + " differ in length");
        if (clients == 1) {
            checkFeed(dataset, feed);
        }
        return rate;
    }

    private void checkFeed(String dataset, byte[] feed) {
        Map<String, Value> names = new HashMap<>();
        new EntityReader(
                        Dialect.UDA,
                        new Context("", Limits.NONE),
                        (entity, etag) -> Timing.check(
                                names.put(entity.id(), requireNonNull(entity.get(GeoNamesCities.TERMS + "name")))
                                        == null,
                                entity.id() + " came twice"))
                .readDocument(new ByteArrayInputStream(feed));
        Timing.check(
                names.size() == count, "the feed of " + dataset + " has " + names.size() + " entities, not " + count);
        for (GeoNamesCities.City city : cities.all().subList(0, count)) {
            Timing.check(
                    new Value.Text(city.name()).equals(names.get(GeoNamesCities.namespace(dataset) + city.id())),
                    "the feed lacks " + city.name());
        }
    }

    private double lookups(String dataset, int clients) {
        List<GeoNamesCities.City> sample = new Random(clients)
                .ints(LOOKUPS, 0, count)
                .mapToObj(cities.all()::get)
                .toList();
        List<byte[]> requests = sample.stream()
                .map(city -> GeoNamesCities.lookup(server, dataset, city))
                .toList();
        List<byte[]> answers = new ArrayList<>();
        double rate = Timing.rate(LOOKUPS, () -> answers.addAll(Arrays.asList(Timing.send(server, requests, clients))));
        for (int i = 0; i < LOOKUPS; i += 10) {
            Timing.check(
                    GeoNamesCities.found(answers.get(i), sample.get(i)),
                    "a lookup missed " + sample.get(i).name());
        }
        return rate;
    }
}
