package dev.millrace.benchmarks.soak;

import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;

/** One client of a soak. It makes random requests and checks each answer. A new feature adds its own to {@link #operations}. */
final class SoakClient {
    private static final int MAX_BINARY_BYTES = (8 << 20) - 100;
    private static final String[] UDA_TYPES = {"application/json", "application/ld+json"};
    private static final String[] RDF_TYPES = {"text/turtle", "application/n-triples", "application/ld+json"};

    @FunctionalInterface
    private interface SoakOperation {
        void run() throws IOException;
    }

    /** Ends an operation whose client has left on purpose. */
    private static final class HangUpException extends RuntimeException {
        private static final long serialVersionUID = 1L;
    }

    private final HubConnection hub;
    private final SoakData data;
    private final SplittableRandom random;
    private final String own;
    private final List<Map.Entry<String, SoakOperation>> operations;
    private int created;

    SoakClient(HubConnection hub, SoakData data, long seed, int number) {
        this.hub = hub;
        this.data = data;
        this.random = new SplittableRandom(seed * 1_000 + number);
        this.own = "client" + number;
        this.operations = List.of(
                Map.entry("write", this::write),
                Map.entry("transaction", this::transaction),
                Map.entry("lookup", this::lookup),
                Map.entry("RDF lookup", this::rdfLookup),
                Map.entry("cluster", this::cluster),
                Map.entry("listing", this::listing),
                Map.entry("feed", this::feed),
                Map.entry("merged feed", this::mergedFeed),
                Map.entry("event stream", this::eventStream),
                Map.entry("traversal", this::traversal),
                Map.entry("search", this::search),
                Map.entry("binary", this::binary),
                Map.entry("file", this::file),
                Map.entry("graph", this::graph),
                Map.entry("annotation", this::annotation),
                Map.entry("job and backup", this::jobAndBackup));
    }

    /** Runs one operation, and gives its name and outcome. */
    void step(BiConsumer<String, String> outcomes, Consumer<String> failures) {
        var operation = operations.get(random.nextInt(operations.size()));
        try {
            operation.getValue().run();
            outcomes.accept(operation.getKey(), "right");
        } catch (HangUpException e) {
            outcomes.accept(operation.getKey(), "hung up");
        } catch (HubConnection.RefusedException refused) {
            outcomes.accept(operation.getKey(), Integer.toString(refused.status));
            // These may need many times the size of their entities. The others must fit, alone.
            if (refused.status == 413
                    && !List.of("RDF lookup", "graph", "annotation").contains(operation.getKey())) {
                failures.accept(operation.getKey() + " was refused as too large");
            }
        } catch (IOException | RuntimeException e) {
            failures.accept(operation.getKey() + ": " + e);
        }
    }

    private void write() throws IOException {
        SoakData.Written entity = data.randomEntity(random, "urn:" + own);
        hub.post(data.uda + "/datasets/written/entities", entity.json());
        String id = HubConnection.encode(entity.id());
        expect(
                List.of(entity),
                hub.get(
                        random.nextBoolean()
                                ? data.uda + "/datasets/written/entities?id=" + id
                                : data.wod + "/datasets/written/entities/history?take=1&id=" + id));
    }

    /** Up to 30,000 entities, so some take the way of a large request. */
    private void transaction() throws IOException {
        List<SoakData.Written> entities = new ArrayList<>();
        for (int i = SoakData.size(random, 30_000); i > 0; i--) {
            entities.add(data.entity(random, "urn:" + own + ":" + i, 50, 1, 0));
        }
        hub.post(
                data.uda + "/transactions",
                entities.stream().map(SoakData.Written::json).collect(Collectors.joining(",", "{\"written\":[", "]}")));
        SoakData.Written one = pick(entities);
        expect(List.of(one), hub.get(data.uda + "/datasets/written/entities?id=" + one.id()));
    }

    private void lookup() throws IOException {
        SoakData.Written entity = pick(data.large);
        expect(
                List.of(entity),
                random.nextBoolean()
                        ? hub.get(data.wod + "/query?dataset=fixed&subject=" + HubConnection.encode(entity.id()))
                        : query("{\"datasets\":[\"fixed\"],\"entityId\":\"" + entity.id() + "\"}"));
    }

    private void rdfLookup() throws IOException {
        SoakData.Written entity = pick(data.large);
        expect(
                List.of(entity),
                hub.get(
                        data.wod + "/query?dataset=fixed&subject=" + HubConnection.encode(entity.id()),
                        "Accept",
                        pick(List.of(RDF_TYPES))));
    }

    private void cluster() throws IOException {
        read(hub.get(data.wod + "/clusters"));
        check(
                data.chain,
                read(hub.get(data.wod + "/query?sameas=true&subject=" + SoakData.CHAIN_START))
                        .texts());
    }

    private void listing() throws IOException {
        int limit = SoakData.size(random, data.fixed.size());
        expect(
                data.fixed.subList(0, limit),
                random.nextBoolean()
                        ? hub.get(
                                data.uda + "/datasets/fixed/entities?limit=" + limit,
                                "Accept",
                                pick(List.of(UDA_TYPES)))
                        : hub.get(data.wod + "/datasets/fixed/entities?take=" + limit));
    }

    private void feed() throws IOException {
        String feed = data.uda + "/datasets/fixed/changes";
        expectInAnyOrder(
                switch (random.nextInt(5)) {
                    case 0 -> hub.get(feed, "Accept", "application/x-ndjson");
                    case 1 -> hub.get(feed + "?reverse=true");
                    case 2 -> hub.get(feed + "?latestOnly=true&subscriber=" + own);
                    case 3 -> hub.get(data.wod + "/datasets/fixed/changes");
                    default -> hub.get(feed, "Accept-Encoding", "gzip");
                });
    }

    private void mergedFeed() throws IOException {
        expectInAnyOrder(hub.get(data.uda + "/changes?dataset=fixed" + (random.nextBoolean() ? "" : "&sameas=both")));
    }

    /** A stream has no end, so this reads a part of the replay and leaves. */
    private void eventStream() throws IOException {
        try (InputStream events = hub.get(data.uda + "/datasets/fixed/changes", "Accept", "text/event-stream")
                .body()) {
            events.skipNBytes(SoakData.size(random, 40 << 20));
        }
        read(hub.get(data.uda + "/datasets/written/changes?start=now&wait=1&limit=1"));
    }

    private void traversal() throws IOException {
        int limit = SoakData.size(random, data.fixed.size());
        expect(
                data.fixed.subList(0, limit),
                random.nextBoolean()
                        ? hub.get(data.wod + "/query?dataset=fixed&connected-to=" + SoakData.HUB_ID + "&take=" + limit)
                        : query("{\"datasets\":[\"fixed\"],\"inverse\":true,\"limit\":" + limit
                                + ",\"startingEntities\":[\"" + SoakData.HUB_ID + "\"]}"));
    }

    /** All titles are the same, so the hits are in the order of their ids. */
    private void search() throws IOException {
        int limit = SoakData.size(random, data.fixed.size());
        String words = limit % 2 == 0 ? "soak" : "soa&prefix=true";
        expect(
                data.fixed.subList(0, limit),
                hub.get(data.wod + "/query?dataset=fixed&text=" + words + "&take=" + limit));
    }

    /** Imports a table whose last cell is large, and exports it. */
    private void file() throws IOException {
        String text = data.texts.next(random, SoakData.size(random, 4 << 20));
        String dataset = data.uda + "/datasets/file-" + own;
        String rows = IntStream.range(0, SoakData.size(random, 30_000))
                .mapToObj(i -> i + ",x\n")
                .collect(Collectors.joining());
        hub.post(
                dataset + "/import?create=true&fullSync=true&verbatim=true",
                "id,text\n" + rows + "last,\"" + text + "\"");
        check(
                List.of(CheckedText.headerOf(text)),
                read(hub.get(dataset + "/export?format=" + pick(List.of("uda", "ntriples", "csv"))))
                        .texts());
    }

    private void binary() throws IOException {
        String text = data.texts.next(random, SoakData.size(random, MAX_BINARY_BYTES));
        String path = "/ldp/" + data.name + "/files/" + own + "-" + created++;
        HubConnection.text(hub.send(
                "PUT", path, HttpRequest.BodyPublishers.ofString(text), "Content-Type", "application/octet-stream"));
        check(List.of(CheckedText.headerOf(text)), read(hub.get(path)).texts());
    }

    private void graph() throws IOException {
        String text = data.texts.next(random, SoakData.size(random, 4 << 20));
        int references = SoakData.size(random, 300_000);
        String turtle = IntStream.range(0, references)
                .mapToObj(i -> "<" + CheckedText.REFERENCE + i + ">")
                .collect(Collectors.joining(",", "<> <urn:text> \"" + text + "\"; <urn:list> ", " ."));
        String path = "/ldp/" + data.name + "/files/" + own + "-" + created++;
        HubConnection.text(
                hub.send("PUT", path, HttpRequest.BodyPublishers.ofString(turtle), "Content-Type", "text/turtle"));
        expect(
                List.of(new SoakData.Written(path, "", CheckedText.headerOf(text), references)),
                hub.get(path, "Accept", pick(List.of(RDF_TYPES))));
        read(hub.get("/ldp/" + data.name + "/files/"));
    }

    private void annotation() throws IOException {
        String text = data.texts.next(random, SoakData.size(random, SoakData.MAX_TEXT_BYTES - 1_000));
        String container = "/annotation/w3c/" + data.name + "/";
        String slug = own + "-" + created++;
        hub.post(
                container,
                "{\"type\":\"Annotation\",\"target\":\"urn:" + slug + "\",\"bodyValue\":\"" + text + "\"}",
                "Slug",
                slug,
                "Content-Type",
                "application/ld+json");
        String path = container + (random.nextBoolean() ? slug : "?uri=urn:" + slug);
        check(
                List.of(CheckedText.headerOf(text)),
                read(hub.get(path, "Accept", random.nextBoolean() ? "text/turtle" : "application/ld+json"))
                        .texts());
    }

    private void jobAndBackup() throws IOException {
        try {
            HubConnection.text(
                    hub.send("PUT", data.uda + "/job/copy/run?jobType=fullsync", HttpRequest.BodyPublishers.noBody()));
        } catch (IllegalStateException refused) {
            if (!String.valueOf(refused.getMessage()).contains("answered 409")) {
                throw refused;
            }
        }
        try (InputStream archive = hub.get("/backup?store=" + data.name).body()) {
            archive.skipNBytes(SoakData.size(random, 20 << 20));
        }
    }

    private HttpResponse<InputStream> query(String body) throws IOException {
        return hub.send("POST", data.uda + "/query", HttpRequest.BodyPublishers.ofString(body));
    }

    private void expect(List<SoakData.Written> entities, HttpResponse<InputStream> response) throws IOException {
        CheckedText.Found found = read(response);
        check(entities.stream().map(SoakData.Written::header).toList(), found.texts());
        check(List.of(entities.stream().mapToLong(SoakData.Written::references).sum()), List.of(found.references()));
    }

    private void expectInAnyOrder(HttpResponse<InputStream> response) throws IOException {
        check(
                data.fixed.stream().map(SoakData.Written::header).sorted().toList(),
                read(response).texts().stream().sorted().toList());
    }

    private static <T> void check(List<T> expected, List<T> found) {
        if (!expected.equals(found)) {
            throw new IllegalStateException("wrong answer: " + found.size() + " items from "
                    + found.stream().limit(3).toList() + ", not " + expected.size() + " from "
                    + expected.stream().limit(3).toList());
        }
    }

    /** One response in ten is left half way, and one in ten is left unread for some seconds. */
    private CheckedText.Found read(HttpResponse<InputStream> response) throws IOException {
        try (InputStream body = response.body()) {
            int manner = random.nextInt(10);
            if (manner == 0) {
                body.readNBytes(SoakData.size(random, 1 << 20));
                throw new HangUpException();
            } else if (manner == 1) {
                LockSupport.parkNanos(random.nextLong(8_000_000_000L));
            }
            boolean zipped = response.headers().firstValue("Content-Encoding").isPresent();
            return data.texts.scan(zipped ? new GZIPInputStream(body, 64 << 10) : body);
        }
    }

    private <T> T pick(List<T> items) {
        return items.get(random.nextInt(items.size()));
    }
}
