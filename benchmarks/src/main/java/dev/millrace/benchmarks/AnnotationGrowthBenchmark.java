package dev.millrace.benchmarks;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import java.net.URI;
import java.net.URLEncoder;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** Whether pages and searches slow down as one container fills. */
@Command(
        name = "annotations",
        description = "Fills one container of annotations, and prints the median times of pages and target searches.")
final class AnnotationGrowthBenchmark implements Runnable {
    private static final int PAGE = 100;
    private static final int PER_CANVAS = 20;
    private static final int PER_REQUEST = 1_000;
    private static final int WARM_UP = 500;
    private static final int SAMPLES = 200;
    private static final String BASE = "http://millrace.internal/annotations/";

    @Parameters(paramLabel = "URL", description = "A Millrace hub with no annotations and no authentication.")
    private URI server = URI.create("");

    @Option(names = "--sizes", split = ",", description = "The rising sizes at which to measure, in whole thousands.")
    private List<Integer> sizes = List.of(20_000, 200_000);

    private final Random random = new Random(9);

    @Override
    public void run() {
        try (RawHttpConnection connection = new RawHttpConnection(server)) {
            String url = object(connection.call("POST", "/w3c/", "{}")).requiredText("id");
            String container = url.substring(url.lastIndexOf("/w3c/"));
            System.out.println(
                    "| Annotations | Loaded a second | First page, ms | Any page, ms | Target, ms | Target and region, ms |\n|---|---|---|---|---|---|");
            int loaded = 0;
            for (int size : sizes) {
                int from = loaded;
                double rate = Timing.rate(size - from, () -> load(connection, container, from, size));
                loaded = size;
                System.out.printf(
                        Locale.ROOT,
                        "| %,d | %,.0f | %.1f | %.1f | %.1f | %.1f |%n",
                        size,
                        rate,
                        median(connection, () -> page(container, 0)),
                        median(connection, () -> page(container, random.nextInt(size / PAGE))),
                        median(connection, () -> search(random.nextInt(size / PER_CANVAS), "", PER_CANVAS)),
                        median(connection, () -> search(random.nextInt(size / PER_CANVAS), "&xywh=0,0,500,100", 5)));
            }
        }
    }

    /** Loads annotations as entities, 1,000 per request, and waits until the container's total includes them. */
    private void load(RawHttpConnection connection, String container, int from, int to) {
        for (int start = from; start < to; start += PER_REQUEST) {
            Json entities = Json.of(IntStream.range(start, start + PER_REQUEST)
                    .mapToObj(i -> entity(container, i))
                    .toList());
            connection.call(RawHttpConnection.request(
                    server, "POST", "/uda/annotations/datasets/annotations/entities", entities.bytes()));
            // Waiting for the views keeps their lag below the read timeout.
            Timing.check(
                    object(connection.call("GET", container, "")).integer("total", 0) == start + PER_REQUEST,
                    "annotations are missing");
        }
    }

    /** Positions are a second apart, as if people had written them. */
    private static Json entity(String container, int number) {
        Json selector =
                Json.object("type", "FragmentSelector", "value", "xywh=" + number % PER_CANVAS * 100 + ",0,90,90");
        Json document = Json.object(
                "@context",
                "http://www.w3.org/ns/anno.jsonld",
                "type",
                "Annotation",
                "motivation",
                "commenting",
                "creator",
                "https://library.example/users/" + number % 97,
                "created",
                Instant.ofEpochSecond(1_600_000_000L + number),
                "body",
                Json.object("type", "TextualBody", "value", "A note in the margin, number " + number),
                "target",
                Json.object("source", canvas(number / PER_CANVAS), "selector", selector));
        return Json.object(
                "id",
                BASE + container.substring(1) + "a" + number,
                "props",
                Json.object(
                        BASE + "terms/document",
                        document,
                        BASE + "terms/position",
                        (1_600_000_000L + number) * 1_000_000));
    }

    private static String canvas(int number) {
        return "https://library.example/iiif/" + number + "/canvas";
    }

    /** A request for a page, with the number of items expected and the first of them. */
    private record PageRequest(String path, int first, int items) {}

    private static PageRequest page(String container, int page) {
        return new PageRequest(container + "?page=" + page + "&desc=1", page * PAGE, PAGE);
    }

    private static PageRequest search(int canvas, String region, int items) {
        return new PageRequest(
                "/w3c/services/search/target?fields=id,source&value=" + URLEncoder.encode(canvas(canvas), UTF_8)
                        + region,
                canvas * PER_CANVAS,
                items);
    }

    private double median(RawHttpConnection connection, Supplier<PageRequest> questions) {
        List<Double> millis = new ArrayList<>();
        for (int i = 0; i < WARM_UP + SAMPLES; i++) {
            PageRequest question = questions.get();
            byte[] request = RawHttpConnection.request(server, "GET", question.path());
            long start = System.nanoTime();
            byte[] answer = connection.call(request);
            millis.add((System.nanoTime() - start) / 1e6);
            Json.Obj json = object(answer);
            List<Json> items = requireNonNullElse(json.object("first"), json).array("items");
            Timing.check(
                    items.size() == question.items()
                            && items.get(0).asObject("item").requiredText("id").endsWith("/a" + question.first()),
                    question.path() + " has other items");
        }
        return Timing.median(millis.subList(WARM_UP, millis.size()));
    }

    private static Json.Obj object(byte[] answer) {
        return JsonInput.parse(answer).asObject("answer");
    }
}
