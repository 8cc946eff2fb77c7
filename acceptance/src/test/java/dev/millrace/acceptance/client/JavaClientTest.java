package dev.millrace.acceptance.client;

import static dev.millrace.acceptance.harness.TestStore.EX;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.acceptance.harness.JarProcess;
import dev.millrace.acceptance.harness.TestHub;
import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.acceptance.harness.TestStore;
import dev.millrace.acceptance.harness.Wait;
import dev.millrace.client.Credentials;
import dev.millrace.client.DatasetClient;
import dev.millrace.client.EntityWriter;
import dev.millrace.client.FeedPage;
import dev.millrace.client.FeedSubscriber;
import dev.millrace.client.HubException;
import dev.millrace.client.MillraceClient;
import dev.millrace.client.StoredEntity;
import dev.millrace.client.TokenStore;
import dev.millrace.client.WriteCounts;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import java.io.File;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

@Tag("client")
class JavaClientTest {
    private final TestStore store = TestHub.shared().store("d");
    private final MillraceClient hub =
            MillraceClient.of(TestHub.shared().http().base()).store(store.name());
    private final DatasetClient dataset = hub.dataset("d");

    private static Entity entity(String name) {
        return Entity.builder(EX + name).text(Vocabulary.TITLE, name).build();
    }

    private static Consumer<FeedPage> into(List<String> seen) {
        return page -> {
            if (page.reset()) {
                seen.add("reset");
            }
            page.changes().forEach(change -> seen.add(change.entity().id().replace(EX, "")));
        };
    }

    @Test
    void everyKindOfValueComesBackFromEveryRead() {
        Entity entity = Entity.builder("geo:59,10")
                .put(EX + "name", new Value.Tagged("Åland", "sv", "ltr"))
                .put(EX + "size", new Value.Typed("1580", "unit:km2"))
                .put(
                        EX + "mixed",
                        new Value.Items(List.of(new Value.Ref(EX + "b"), new Value.Number("1.50"), Value.Word.NULL)))
                .put(
                        EX + "child",
                        new Value.Child(Entity.builder("")
                                .text(EX + "text", "<not a reference>")
                                .build()))
                .put(EX + "json", new Value.Opaque(Json.object("id", "x")))
                .refs(EX + "none", List.of())
                .build();
        assertThat(dataset.write(List.of(entity, entity("b")))).isEqualTo(new WriteCounts(2, 2, 0, 0));
        assertThat(dataset.write(List.of(entity))).isEqualTo(new WriteCounts(1, 0, 1, 0));
        List<Entity> read = new ArrayList<>();
        dataset.entities(stored -> read.add(stored.entity()));
        dataset.subscriber(TokenStore.memory(null))
                .catchUp(page -> page.changes().forEach(change -> read.add(change.entity())));
        assertThat(read).containsExactly(entity, entity("b"), entity, entity("b"));

        assertThat(dataset.get(entity.id())).contains(entity);

        Entity named = entity.toBuilder().id(EX + "a").build();
        dataset.write(List.of(named));
        assertThat(dataset.get(EX + "a")).contains(named);
        assertThat(hub.lookup(EX + "a")).contains(named);
        assertThat(hub.query().parts(EX + "a"))
                .extracting(StoredEntity::dataset)
                .containsExactly("d");
        assertThat(dataset.history(EX + "a", 5))
                .extracting(StoredEntity::entity)
                .containsExactly(named);
        List<Entity> linked = new ArrayList<>();
        hub.query().outgoing(EX + "a", null, linked::add);
        hub.query().incoming(EX + "b", EX + "mixed", linked::add);
        assertThat(linked).containsExactly(entity("b"), entity, named);
    }

    @Test
    void theHubChecksTheExactForm() {
        for (String exact : List.of(
                "{'props':{'p':{'value':'x','language':'s v'}}}",
                "{'props':{'p':{}}}",
                "{'refs':{'p':{'ref':'no:prefix'}}}",
                "{'prop':{}}")) {
            store.uda()
                    .post("/datasets/d/entities", "[{'id':'a','exact':" + exact + "}]")
                    .refused(400, "entity 1");
        }
    }

    @Test
    void whatIsAbsentIsEmptyButAMissingDatasetIsAFailure() {
        assertThat(dataset.get(EX + "none")).isEmpty();
        assertThat(hub.lookup(EX + "none")).isEmpty();
        assertThatThrownBy(() -> hub.dataset("typo").get(EX + "none"))
                .isInstanceOf(HubException.class)
                .hasMessageContaining("typo");
        assertThatThrownBy(() -> hub.store("typo").lookup(EX + "none"))
                .isInstanceOf(HubException.class)
                .hasMessageContaining("typo");
    }

    @Test
    void aFullSyncDeletesOnlyWhenItIsFinished() {
        dataset.write(List.of(entity("old")));
        Consumer<EntityWriter> fill = writer -> IntStream.range(0, 5)
                .forEach(i -> writer.add(Entity.builder(EX + i)
                        .text(EX + "text", "x".repeat(1 << 20))
                        .build()));
        fill.accept(dataset.fullSync());
        assertThat(dataset.info().entities()).isEqualTo(5);
        EntityWriter sync = dataset.fullSync();
        fill.accept(sync);
        assertThat(sync.finish()).isEqualTo(new WriteCounts(5, 1, 4, 1));
        assertThat(dataset.get(EX + "old")).isEmpty();
    }

    @Test
    void aPageWhoseHandlerFailedComesAgain() {
        dataset.write(List.of(entity("a"), entity("b"), entity("c")));
        Path file = TestResources.directory().resolve("token");
        List<String> seen = new ArrayList<>();
        assertThatThrownBy(() -> dataset.subscriber(TokenStore.file(file))
                        .pageSize(1)
                        .follow(into(seen).andThen(page -> assertThat(seen).hasSize(1))))
                .isInstanceOf(AssertionError.class);
        dataset.subscriber(TokenStore.file(file)).catchUp(into(seen));
        assertThat(seen).containsExactly("a", "b", "b", "c");
    }

    @Test
    void aFollowerHearsThatItsDatasetWasReplaced() {
        dataset.write(List.of(entity("a")));
        List<String> seen = new CopyOnWriteArrayList<>();
        FeedSubscriber subscriber = dataset.subscriber(TokenStore.memory(null));
        CompletableFuture<Void> run = CompletableFuture.runAsync(() -> subscriber.follow(into(seen)));
        Wait.until("the first change", () -> seen.contains("a"));
        dataset.delete();
        dataset.createIfAbsent();
        dataset.write(List.of(entity("b")));
        Wait.until("the new dataset's change", () -> seen.contains("b") || run.isDone());
        subscriber.close();
        run.join();
        assertThat(seen).containsExactly("a", "reset", "b");
    }

    @Test
    void aFollowerWithCredentialsOutlastsAKilledHub() {
        String secret = "a secret of some length & 100% odd";
        try (TestHub own = new TestHub("--no-fsync")
                .environment("MILLRACE_ADMIN_SECRET", secret)
                .start()) {
            String url = own.http().base();
            for (Credentials wrong :
                    List.of(Credentials.none(), Credentials.bearer("x.y.z"), Credentials.client("admin", "wrong"))) {
                assertThatThrownBy(() -> MillraceClient.of(url, wrong).datasets())
                        .isInstanceOfSatisfying(
                                HubException.class, e -> assertThat(e.status()).isEqualTo(401));
            }
            DatasetClient guarded =
                    MillraceClient.of(url, Credentials.client("admin", secret)).dataset("d");
            guarded.createIfAbsent();
            guarded.write(List.of(entity("a")));
            List<String> seen = new CopyOnWriteArrayList<>();
            AtomicInteger retries = new AtomicInteger();
            FeedSubscriber subscriber =
                    guarded.subscriber(TokenStore.memory(null)).onRetry(failure -> retries.incrementAndGet());
            CompletableFuture<Void> run = CompletableFuture.runAsync(() -> subscriber.follow(into(seen)));
            Wait.until("the first change", () -> seen.contains("a"));
            own.jar().close();
            own.start();
            guarded.write(List.of(entity("b")));
            Wait.until("the second change", () -> seen.contains("b") || run.isDone());
            subscriber.close();
            run.join();
            assertThat(seen).containsExactly("a", "b");
            assertThat(retries).hasPositiveValue();
        }
    }

    @Test
    void theExampleInTheDocsPrintsWhatTheySayWithOnlyThreeLibraries() throws Exception {
        String page = Files.readString(
                JarProcess.PATH.resolve("../../../docs/java-client.md").normalize());
        Function<String, String> block =
                language -> page.split("```" + language + "\n")[1].split("```")[0];
        Path folder = TestResources.directory();
        Files.writeString(folder.resolve("Example.java"), block.apply("java"));
        List<String> libraries = new ArrayList<>();
        for (Class<?> type : List.of(MillraceClient.class, Entity.class, tools.jackson.core.JsonParser.class)) {
            libraries.add(Path.of(type.getProtectionDomain()
                            .getCodeSource()
                            .getLocation()
                            .toURI())
                    .toString());
        }
        Process example = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:TieredStopAtLevel=1",
                        "-cp",
                        String.join(File.pathSeparator, libraries),
                        "Example.java",
                        hub.url())
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .start();
        assertThat(new String(example.getInputStream().readAllBytes(), UTF_8)).isEqualTo(block.apply("text"));
        assertThat(example.waitFor()).isZero();
    }
}
