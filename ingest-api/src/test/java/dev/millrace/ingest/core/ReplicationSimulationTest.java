package dev.millrace.ingest.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Hubs with wrong clocks write, copy from each other, restart and are created again, in an order that a seed decides. */
class ReplicationSimulationTest {
    private static final int SEEDS = Integer.getInteger("millrace.test.seeds", 300);
    private static final int STEPS = 120;
    private static final int MAX_ROUNDS = 30;

    /** A pull commits its token with its page. A push may send a page again, and may send superseded versions. */
    private final class Job {
        final int from;
        final int to;
        final boolean push;
        final boolean latestOnly;
        SimulatedDataset source;
        SimulatedDataset sink;
        int token;
        String sync;

        Job(int from, int to) {
            this.from = from;
            this.to = to;
            this.push = random.nextBoolean();
            this.latestOnly = !push || random.nextBoolean();
        }

        void step(int pageSize, boolean mayFail) {
            boolean reset = source != null && source != hubs.get(from);
            if (reset || sink != hubs.get(to)) {
                token = 0;
                sync = reset || sync != null ? "sync" + ++time : null;
            }
            source = hubs.get(from);
            sink = hubs.get(to);
            boolean twoWay =
                    jobs.stream().anyMatch(other -> other.from == to && other.to == from && other.source != null);
            int end = Math.min(source.store.feed.size(), token + pageSize);
            boolean last = end == source.store.feed.size();
            sink.setTime(time += 10);
            sink.write(
                    new WriteRequest.JobWrite(
                            "job" + jobs.indexOf(this), source.name, twoWay, false, false, sync != null),
                    sync == null
                            ? null
                            : new WriteRequest.FullSyncStep(InMemoryStore.DATASET, sync, token == 0, last, null),
                    source.changes(token, end, latestOnly, sink));
            if (!(push && mayFail && sync == null && random.nextInt(4) == 0)) {
                token = end;
                sync = last ? null : sync;
            }
        }
    }

    private final List<SimulatedDataset> hubs = new ArrayList<>();
    private final List<Job> jobs = new ArrayList<>();
    private Random random;
    private long time;
    private int names;

    @ParameterizedTest
    @CsvSource({"2, false", "3, false", "4, false", "3, true", "4, true"})
    void hubsEndEqualAndQuiet(int count, boolean recreates) {
        for (int seed = 0; seed < SEEDS; seed++) {
            try {
                simulate(seed, count, recreates);
            } catch (AssertionError | RuntimeException failure) {
                throw new AssertionError("seed " + seed + ": " + failure.getMessage() + describe(), failure);
            }
        }
    }

    private String describe() {
        StringBuilder text = new StringBuilder();
        jobs.forEach(job -> text.append(
                "\njob" + jobs.indexOf(job) + ": " + hubs.get(job.from).name + " to " + hubs.get(job.to).name));
        for (SimulatedDataset hub : hubs) {
            hub.store.feed.forEach(stored -> text.append(
                    "\n" + hub.name + " " + stored.part().encoded().id() + " " + SimulatedDataset.valueOf(stored.part())
                            + " " + stored.part().encoded().recorded() + " " + Provenance.read(stored.provenance())));
            hub.store.notes.forEach((key, note) -> text.append("\n" + hub.name + " " + key + " " + note));
        }
        return text.toString();
    }

    private SimulatedDataset newHub() {
        return new SimulatedDataset("hub" + names++, random.nextInt(600) - 300);
    }

    private void simulate(long seed, int count, boolean recreates) {
        random = new Random(seed);
        time = 0;
        hubs.clear();
        jobs.clear();
        IntStream.range(0, count).forEach(unused -> hubs.add(newHub()));
        List<Job> late = new ArrayList<>();
        for (int from = 0; from < count; from++) {
            for (int to = 0; to < count; to++) {
                if (to == (from + 1) % count || (to != from && random.nextInt(3) == 0)) {
                    late.add(new Job(from, to));
                }
            }
        }
        Collections.shuffle(late, random);
        Map<String, Map<Origin, String>> writes = new HashMap<>();
        for (int step = 0; step < STEPS; step++) {
            int at = random.nextInt(count);
            int action = random.nextInt(100);
            hubs.get(at).setTime(time += 10);
            if (action < 25) {
                write(hubs.get(at), writes);
            } else if (action < 35 && !late.isEmpty()) {
                jobs.add(late.remove(0));
            } else if (action < 40) {
                hubs.get(at).store.restart();
            } else if (action < 50) {
                hubs.get(at).restate();
            } else if (action < 52 && recreates) {
                hubs.set(at, newHub());
            } else if (!jobs.isEmpty()) {
                jobs.get(random.nextInt(jobs.size())).step(1 + random.nextInt(6), true);
            }
        }
        jobs.addAll(late);
        settle();
        hubs.forEach(hub -> assertThat(hub.content()).isEqualTo(hubs.get(0).content()));
        if (!recreates) {
            hubs.forEach(ReplicationSimulationTest::checkThatNoVersionIsOlderThanTheOneBefore);
            writes.forEach((id, all) -> assertThat(hubs.get(0).content().get(id))
                    .as("the latest write of %s", id)
                    .isIn(latest(all)));
        }
    }

    private static List<String> latest(Map<Origin, String> writes) {
        Origin last = Collections.max(writes.keySet(), Origin.ORDER);
        return writes.entrySet().stream()
                .filter(write -> Origin.ORDER.compare(write.getKey(), last) == 0)
                .map(Map.Entry::getValue)
                .toList();
    }

    /** Few values, so that hubs often write the same one independently. */
    private void write(SimulatedDataset hub, Map<String, Map<Origin, String>> writes) {
        String id = "urn:e" + random.nextInt(3);
        String value = random.nextInt(4) == 0 ? null : "v" + random.nextInt(3);
        int before = hub.store.feed.size();
        hub.put(id, value);
        if (hub.store.feed.size() > before) {
            writes.computeIfAbsent(id, unused -> new HashMap<>()).put(hub.originOf(hub.store.feed.get(before)), value);
        }
    }

    private void settle() {
        for (int round = 0; round < MAX_ROUNDS; round++) {
            int before = versions();

            jobs.forEach(job -> job.step(1_000_000, false));
            hubs.forEach(SimulatedDataset::restate);
            if (versions() == before) {
                return;
            }
        }
        throw new AssertionError("the hubs never go quiet");
    }

    private int versions() {
        return hubs.stream().mapToInt(hub -> hub.store.feed.size()).sum();
    }

    private static void checkThatNoVersionIsOlderThanTheOneBefore(SimulatedDataset hub) {
        Map<String, Origin> last = new HashMap<>();
        for (InMemoryStore.StoredVersion stored : hub.store.feed) {
            Origin before = last.put(stored.part().encoded().id(), hub.originOf(stored));
            assertThat(before == null || Origin.ORDER.compare(before, hub.originOf(stored)) <= 0)
                    .as("%s after %s", hub.originOf(stored), before)
                    .isTrue();
        }
    }
}
