package dev.millrace.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.JsonOutput;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.zip.GZIPInputStream;

/** The GeoNames cities as entities of seven properties and up to three references, rendered once. */
final class GeoNamesCities {
    static final int ENTITIES_PER_REQUEST = 1_000;
    static final String TERMS = "http://www.geonames.org/ontology#";

    record City(String id, String name, byte[] json) {}

    private final List<City> all = new ArrayList<>();

    GeoNamesCities(Path data) {
        Path file = data.resolve("geonames/cities500.txt.gz");
        try (BufferedReader lines =
                new BufferedReader(new InputStreamReader(new GZIPInputStream(Files.newInputStream(file)), UTF_8))) {
            lines.lines()
                    .map(line -> line.split("\t", -1))
                    .forEach(row -> all.add(new City(row[0], row[1], entity(row).bytes())));
        } catch (IOException e) {
            throw new UncheckedIOException("cannot read " + file + "; --data names the folder", e);
        }
    }

    private static Json entity(String[] row) {
        String admin1 = row[10].isEmpty() ? null : "admin:" + row[8] + "." + row[10];
        return Json.object(
                "id", "city:" + row[0],
                "props",
                        Json.object(
                                "gn:name", row[1],
                                "gn:latitude", new Json.Number(row[4]),
                                "gn:longitude", new Json.Number(row[5]),
                                "gn:featureCode", row[7],
                                "gn:population", new Json.Number(row[14]),
                                "gn:timezone", row[17],
                                "gn:modified", row[18]),
                "refs",
                        Json.object(
                                "gn:parentCountry",
                                "country:" + row[8],
                                "gn:parentADM1",
                                admin1,
                                "gn:parentADM2",
                                admin1 == null || row[11].isEmpty() ? null : admin1 + "." + row[11]));
    }

    List<City> all() {
        return all;
    }

    /** Each load has a namespace of its own, so that no server has seen its subjects before. */
    static String namespace(String load) {
        return "http://sws.geonames.org/" + load + "/";
    }

    static Json.Obj context(String load) {
        return Json.object("id", "@context", "namespaces", namespaces(load));
    }

    private static Json namespaces(String load) {
        return Json.object(
                "city",
                namespace(load),
                "gn",
                TERMS,
                "country",
                "http://sws.geonames.org/country/",
                "admin",
                "http://sws.geonames.org/admin/");
    }

    /** POST requests that store the first cities in the dataset {@code load}. */
    List<byte[]> posts(URI server, String load, int count, int each) {
        return requests(server, "/datasets/" + load + "/entities", "[" + text(context(load)) + ",", "]", count, each);
    }

    /** The same cities as transaction requests, for any dataset. */
    List<byte[]> transactions(URI server, String dataset, String load, int count) {
        String head = "{\"@context\":" + text(Json.object("namespaces", namespaces(load))) + ",\"" + dataset + "\":[";
        return requests(server, "/transactions", head, "]}", count, ENTITIES_PER_REQUEST);
    }

    static byte[] lookup(URI server, String load, City city) {
        return RawHttpConnection.request(
                server,
                "POST",
                "/query",
                Json.object("entityId", namespace(load) + city.id).bytes());
    }

    /** Whether a lookup's response contains the city. */
    static boolean found(byte[] answer, City city) {
        return ((Json.Array) JsonInput.parse(answer))
                                .items()
                                .get(1)
                                .asObject("entity")
                                .get("props")
                        instanceof Json.Obj props
                && props.members().stream()
                        .anyMatch(prop ->
                                prop.name().endsWith("name") && prop.value().equals(new Json.Text(city.name)));
    }

    private List<byte[]> requests(URI server, String path, String head, String tail, int count, int each) {
        List<byte[]> requests = new ArrayList<>();
        for (int from = 0; from < count; from += each) {
            JsonOutput body = new JsonOutput().raw(head);
            for (int i = from; i < Math.min(count, from + each); i++) {
                body.raw(i == from ? "" : ",").raw(all.get(i).json);
            }
            requests.add(RawHttpConnection.request(
                    server, "POST", path, body.raw(tail).toBytes()));
        }
        return requests;
    }

    private static String text(Json json) {
        return new String(json.bytes(), UTF_8);
    }
}
