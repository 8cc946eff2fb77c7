package dev.millrace.ingest.promises;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.ingest.core.EntityKey;
import dev.millrace.ingest.core.EntityState;
import dev.millrace.ingest.core.TransactionState;
import dev.millrace.ingest.core.WriteDecider;
import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.ingest.promises.OperationHistory.Outcome;
import dev.millrace.ingest.promises.OperationHistory.Version;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random requests are batched into commits of the writer's core, which crashes before and after commits. */
class WriterSimulationIT {
    private static final long SYNCED = 3;
    private static final String VALUE = "urn:value";

    private record Sent(
            List<Version> versions, long expected, String transaction, WriteRequest.FullSyncStep step, long began) {}

    private final OperationHistory history = new OperationHistory();
    private final SimulatedWriter writer = new SimulatedWriter();
    private final Set<String> synced = new HashSet<>();
    private Random random;
    private Sent repeat;
    private Sent syncStep;
    private int syncs;

    static LongStream seeds() {
        return LongStream.rangeClosed(1, 30);
    }

    @ParameterizedTest
    @MethodSource("seeds")
    void thePromisesHoldThroughCrashes(long seed) {
        random = new Random(seed);
        for (int commit = 0; commit < 200; commit++) {
            oneCommit();
        }
        for (long dataset = 1; dataset < SYNCED; dataset++) {
            long id = dataset;
            history.logs.put(
                    "" + id,
                    writer.log.stream()
                            .filter(part -> part.dataset() == id)
                            .map(WriterSimulationIT::version)
                            .toList());
            writer.scan(id, "", "", 100)
                    .forEach(entry -> history.state.add(indexed(new EntityKey(id, entry.getKey()))));
        }

        Promise.assertAllKept(history, seed);
        assertThat(history.writes).extracting(OperationHistory.Write::outcome).contains(Outcome.values());
        assertThat(history.syncs).isNotEmpty();
    }

    private void oneCommit() {
        List<Sent> requests =
                Stream.generate(this::request).limit(1 + random.nextInt(4)).collect(Collectors.toList());
        syncStep = syncStep != null ? syncStep : nextSyncStep();
        requests.add(random.nextInt(requests.size()), syncStep);
        TransactionState transaction = writer.begin();
        List<Outcome> outcomes =
                requests.stream().map(sent -> decide(transaction, sent)).toList();
        int fate = random.nextInt(10);
        if (fate != 0) {
            writer.commit(transaction);
        }
        if (fate <= 2) {
            writer.crash();
        }
        for (int i = 0; i < requests.size(); i++) {
            answered(requests.get(i), fate <= 1 ? Outcome.UNKNOWN : outcomes.get(i));
        }
        EntityKey key = new EntityKey(1, "urn:" + random.nextInt(4));
        history.reads.add(new OperationHistory.Read(indexed(key), history.now()));
    }

    private Sent request() {
        long began = history.now();
        Sent again = repeat;
        repeat = null;
        if (again != null) {
            return new Sent(again.versions, 0, again.transaction, null, began);
        }
        String value = "w" + began;
        if (random.nextInt(3) == 0) {
            EntityState entry =
                    writer.entries(List.of(new EntityKey(1, "urn:0"))).get(0);
            return new Sent(
                    List.of(new Version("1", "urn:0", value)), entry == null ? 0 : entry.version(), null, null, began);
        }
        List<Version> versions = random.ints(3, 0, 8)
                .distinct()
                .mapToObj(i -> new Version("" + (1 + i / 4), "urn:" + i % 4, value))
                .toList();
        return new Sent(versions, 0, random.nextBoolean() ? value : null, null, began);
    }

    /** The values never change, so most entities of a sync append nothing to the log. */
    private Sent nextSyncStep() {
        boolean start = synced.isEmpty();
        syncs += start ? 1 : 0;
        List<Version> versions = random.ints(3, 0, 12)
                .mapToObj(i -> new Version("" + SYNCED, "urn:" + i, "same"))
                .toList();
        versions.forEach(version -> synced.add(version.id()));
        return new Sent(
                versions,
                0,
                null,
                new WriteRequest.FullSyncStep(SYNCED, "sync" + syncs, start, random.nextInt(3) == 0, null),
                0);
    }

    private Outcome decide(TransactionState transaction, Sent sent) {
        List<EntityChange> changes = sent.versions.stream()
                .map(version -> new EntityChange(
                        new EntityKey(Long.parseLong(version.dataset()), version.id()),
                        sent.expected > 0 ? sent.expected : EntityChange.ANY,
                        EntityChange.EncodedContent.of(Entity.builder(version.id())
                                .text(VALUE, version.value())
                                .build())))
                .toList();
        WriteRequest request = new WriteRequest(
                1,
                List.of(),
                sent.expected > 0,
                List.of(),
                sent.step,
                sent.transaction,
                Map.of(),
                Map.of(),
                null,
                null);
        try {
            WriteDecider.decide(transaction, request, step -> step.accept(changes), Encoded.NEVER + history.now());
            return Outcome.ACKNOWLEDGED;
        } catch (Problem refusal) {
            assertThat(sent.step).as(refusal.getMessage()).isNull();
            return Outcome.REFUSED;
        }
    }

    private void answered(Sent sent, Outcome outcome) {
        if (sent.step == null) {
            history.writes.add(
                    new OperationHistory.Write(sent.versions, sent.expected, outcome, sent.began, history.now()));
            repeat = sent.expected == 0 && (outcome == Outcome.UNKNOWN || random.nextBoolean()) ? sent : repeat;
        } else if (outcome == Outcome.ACKNOWLEDGED) {
            syncStep = null;
            if (sent.step.end()) {
                Set<String> live = new HashSet<>();
                writer.log.stream()
                        .filter(part -> part.dataset() == SYNCED)
                        .map(WriterSimulationIT::version)
                        .forEach(version -> {
                            live.remove(version.id());
                            Optional.ofNullable(version.value()).ifPresent(value -> live.add(version.id()));
                        });
                history.syncs.add(new OperationHistory.Sync(Set.copyOf(synced), live, true));
                synced.clear();
            }
        }
    }

    /** The version in the log that the index considers current. */
    private Version indexed(EntityKey key) {
        EntityState entry = writer.entries(List.of(key)).get(0);
        return writer.log.stream()
                .filter(part -> entry != null
                        && part.dataset() == key.dataset()
                        && part.version() == entry.version()
                        && part.encoded().id().equals(key.id()))
                .map(WriterSimulationIT::version)
                .findFirst()
                .orElse(new Version("" + key.dataset(), key.id(), null));
    }

    private static Version version(Part part) {
        Value value = part.encoded().entity().get(VALUE);
        return new Version("" + part.dataset(), part.encoded().id(), value == null ? null : value.string());
    }
}
