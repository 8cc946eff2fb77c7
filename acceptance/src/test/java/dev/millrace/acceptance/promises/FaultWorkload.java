package dev.millrace.acceptance.promises;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.acceptance.cluster.TestCluster;
import dev.millrace.acceptance.harness.TestHttpClient;
import dev.millrace.acceptance.harness.TestResponse;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.ingest.promises.OperationHistory;
import dev.millrace.ingest.promises.OperationHistory.Outcome;
import dev.millrace.ingest.promises.OperationHistory.Version;
import dev.millrace.platform.runtime.Threads;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import tools.jackson.databind.JsonNode;

/**
 * The concurrent clients of a fault test. Each request goes to a random node, and its outcome is recorded in the
 * history.
 */
public final class FaultWorkload implements AutoCloseable {
    private static final Duration REQUEST_TIMEOUT = Duration.ofSeconds(3);

    /** Throttles the clients, so that two cores can also run seven servers. */
    private static final Duration REQUEST_INTERVAL = Duration.ofMillis(250);

    private final TestCluster cluster;
    private final OperationHistory history;
    private final long seed;
    private final ExecutorService threads = Executors.newCachedThreadPool(Threads.threadFactory("client"));
    private final List<Future<?>> running = new ArrayList<>();
    private final List<String> stores;
    private final List<String> datasets;
    private final String synced;
    private final List<Subscriber> subscribers;
    private final AtomicLong values = new AtomicLong();
    private volatile boolean stopping;
    private boolean syncsClean = true;

    /** Creates a store for each of the hub's writers. */
    public FaultWorkload(TestCluster cluster, OperationHistory history, long seed) {
        this.cluster = cluster;
        this.history = history;
        this.seed = seed;
        stores = cluster.createStorePerWriter("a", "b", "synced");
        datasets = stores.stream()
                .flatMap(store -> Stream.of(store + "/datasets/a", store + "/datasets/b"))
                .toList();
        synced = "/stores/" + stores.get(0) + "/datasets/synced/entities";
        subscribers = datasets.stream().map(Subscriber::new).toList();
    }

    public void start() {
        List<Consumer<Random>> work = List.of(
                this::write,
                this::write,
                this::transact,
                this::contend,
                this::contend,
                this::sync,
                this::lookUp,
                this::lookUp);
        work.forEach(this::repeat);
        subscribers.forEach(subscriber -> repeat(random -> {
            subscriber.page(random.nextInt(cluster.size()), random.nextBoolean() ? 20 : -1);
            LockSupport.parkNanos(3 * REQUEST_INTERVAL.toNanos());
        }));
    }

    private void repeat(Consumer<Random> work) {
        Random random = new Random(seed * 100 + running.size());
        running.add(threads.submit(() -> {
            while (!stopping) {
                work.accept(random);
                LockSupport.parkNanos(REQUEST_INTERVAL.toNanos());
            }
        }));
    }

    /** Stops the clients, lets the subscribers catch up, and records the logs and the state. */
    public void finish() throws InterruptedException, ExecutionException {
        stopping = true;
        for (Future<?> client : running) {
            client.get();
        }
        // A request that timed out may still be in flight, so this repeats until two rounds agree.
        Wait.until("a still cluster", () -> {
            Map<String, List<Version>> before = new TreeMap<>(history.logs);
            history.state.clear();
            for (Subscriber subscriber : subscribers) {
                Subscriber replay = new Subscriber(subscriber.dataset);
                TestResponse listing = send(cluster.http(0), "GET", "/stores/" + subscriber.dataset + "/entities", "");
                if (listing == null || !subscriber.page(1, -1) || !replay.page(cluster.size() - 1, -1)) {
                    return false;
                }
                listing.entities().forEach(entity -> history.state.add(version(subscriber.dataset, entity)));
                history.logs.put(subscriber.dataset, replay.changes);
            }
            return before.equals(history.logs);
        });
        subscribers.forEach(subscriber ->
                history.subscriptions.add(new OperationHistory.Subscription(subscriber.dataset, subscriber.changes)));
    }

    /** Stops the clients of a test that has failed. */
    @Override
    public void close() {
        stopping = true;
        threads.shutdown();
    }

    /** Whether every store accepts a write through this node and returns it on a read. */
    public boolean served(int node) {
        return stores.stream()
                .map(store -> CompletableFuture.supplyAsync(
                        () -> {
                            List<Version> versions = versions(
                                    store + "/datasets/a", IntStream.range(0, 6).mapToObj(i -> "probe" + i));
                            return post(cluster.http(node), versions, 0, "") == Outcome.ACKNOWLEDGED
                                    && send(
                                                    cluster.http(node),
                                                    "GET",
                                                    "/stores/" + store + "/datasets/a/entities?take=1",
                                                    "")
                                            != null;
                        },
                        threads))
                .toList()
                .stream()
                .map(CompletableFuture::join)
                .reduce(true, Boolean::logicalAnd);
    }

    private void write(Random random) {
        List<Version> versions = versions(
                pick(random, datasets), random.ints(4, 0, 10).distinct().mapToObj(i -> "k" + i));
        if (post(any(random), versions, 0, "") == Outcome.UNKNOWN || random.nextInt(3) == 0) {
            post(any(random), versions, 0, "");
        }
    }

    private void transact(Random random) {
        String store = pick(random, stores);
        String value = "w" + values.incrementAndGet();
        List<Version> versions = Stream.of("a", "b")
                .map(name -> new Version(store + "/datasets/" + name, "k" + random.nextInt(10), value))
                .toList();
        String body = "{'id':'" + value + "','operations':[{'dataset':'a','body':[" + json(versions.get(0), "")
                + "]},{'dataset':'b','body':[" + json(versions.get(1), "") + "]}]}";
        for (int i = 0; i < 2; i++) {
            record(versions, 0, () -> send(any(random), "POST", "/stores/" + store + "/transactions", body));
        }
    }

    private void contend(Random random) {
        String dataset = datasets.get(2 * random.nextInt(2));
        TestResponse current = send(any(random), "GET", "/stores/" + dataset + "/entities?id=counter", "");
        if (current != null) {
            String etag = current.entities().isEmpty()
                    ? ""
                    : current.entities().get(0).get("@etag").asString();
            post(
                    any(random),
                    versions(dataset, Stream.of("counter")),
                    etag.isEmpty() ? 0 : Long.parseLong(etag.split("-")[1]),
                    etag);
        }
    }

    private void sync(Random random) {
        String id = "sync" + values.incrementAndGet();
        Set<String> sent = new HashSet<>();
        for (String mark : List.of("start", "middle", "end")) {
            List<String> ids = random.ints(5, 0, 20).mapToObj(i -> "k" + i).toList();
            String body = ids.stream().map(name -> "{'@id':'" + name + "'}").collect(Collectors.joining(",", "[", "]"));
            TestResponse answer = null;
            while (answer == null && !stopping) {
                answer = send(
                        any(random)
                                .with(
                                        "universal-data-api-full-sync-id",
                                        id,
                                        "universal-data-api-full-sync-" + mark,
                                        "true"),
                        "POST",
                        synced,
                        body);
                syncsClean &= answer != null;
                LockSupport.parkNanos(REQUEST_INTERVAL.toNanos());
            }
            // Only an earlier start request that timed out and arrives late can replace this sync.
            if (answer == null || (answer.status() == 409 && !syncsClean)) {
                return;
            }
            answer.is(200);
            sent.addAll(ids);
        }
        TestResponse listing = send(any(random), "GET", synced, "");
        if (listing != null) {
            history.syncs.add(new OperationHistory.Sync(sent, Set.copyOf(listing.ids()), syncsClean));
        }
    }

    private void lookUp(Random random) {
        String dataset = pick(random, datasets);
        String id = "k" + random.nextInt(10);
        long began = history.now();
        TestResponse answer = send(any(random), "GET", "/stores/" + dataset + "/entities?id=" + id, "");
        if (answer != null) {
            history.reads.add(new OperationHistory.Read(
                    answer.entities().isEmpty()
                            ? new Version(dataset, id, null)
                            : version(dataset, answer.entities().get(0)),
                    began));
        }
    }

    private final class Subscriber {
        final String dataset;
        final List<Version> changes = new ArrayList<>();
        String token = "";

        Subscriber(String dataset) {
            this.dataset = dataset;
        }

        boolean page(int node, int take) {
            long began = history.now();
            TestResponse page = send(
                    cluster.http(node),
                    "GET",
                    "/stores/" + dataset + "/changes?take=" + take + "&nextdata=" + token,
                    "");
            if (page != null) {
                page.entities().forEach(entity -> changes.add(version(dataset, entity)));
                token = page.token();
                if (take < 0) {
                    history.pages.add(new OperationHistory.Page(dataset, changes.size(), began));
                }
            }
            return page != null;
        }
    }

    private List<Version> versions(String dataset, Stream<String> ids) {
        String value = "w" + values.incrementAndGet();
        return ids.map(id -> new Version(dataset, id, value)).toList();
    }

    private Outcome post(TestHttpClient node, List<Version> versions, long expected, String etag) {
        String body = versions.stream().map(version -> json(version, etag)).collect(Collectors.joining(",", "[", "]"));
        return record(
                versions,
                expected,
                () -> send(node, "POST", "/stores/" + versions.get(0).dataset() + "/entities", body));
    }

    private Outcome record(List<Version> versions, long expected, Supplier<TestResponse> request) {
        long began = history.now();
        TestResponse answer = request.get();
        Outcome outcome =
                answer == null ? Outcome.UNKNOWN : answer.status() == 409 ? Outcome.REFUSED : Outcome.ACKNOWLEDGED;
        history.writes.add(new OperationHistory.Write(versions, expected, outcome, began, history.now()));
        return outcome;
    }

    /** Returns null for a timeout, a broken connection or a 503. No fault may cause any other failure. */
    private static TestResponse send(TestHttpClient node, String method, String path, String body) {
        var answer = TestHttpClient.CLIENT.sendAsync(
                node.request(path)
                        .timeout(REQUEST_TIMEOUT)
                        .method(method, HttpRequest.BodyPublishers.ofString(body.replace('\'', '"')))
                        .build(),
                HttpResponse.BodyHandlers.ofByteArray());
        if (!Threads.awaitDone(answer, REQUEST_TIMEOUT.multipliedBy(2))
                || answer.isCompletedExceptionally()
                || answer.join().statusCode() == 503) {
            answer.cancel(true);
            return null;
        }
        TestResponse whole = new TestResponse(answer.join());
        assertThat(whole.status()).as(() -> path + " gave " + whole.text()).isIn(200, 201, 409);
        return whole;
    }

    private TestHttpClient any(Random random) {
        return cluster.http(random.nextInt(cluster.size()));
    }

    private static String pick(Random random, List<String> options) {
        return options.get(random.nextInt(options.size()));
    }

    private static String json(Version version, String etag) {
        return "{'@id':'" + version.id() + "','value':'" + version.value()
                + (etag.isEmpty() ? "" : "','@etag':'" + etag) + "'}";
    }

    private static Version version(String dataset, JsonNode entity) {
        return new Version(dataset, TestResponse.id(entity), entity.get("value").asString());
    }
}
