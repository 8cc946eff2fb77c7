package dev.millrace.platform.memory;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.ByteArrayInputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class MemoryBudgetTest {
    private static final long MIB = 1 << 20;
    private static final Duration LONG = Duration.ofMinutes(1);

    private final HeapPlan plan = new HeapPlan(512 * MIB);
    private final MemoryBudget budget = new MemoryBudget(plan);
    private final SimpleMeterRegistry meters = new SimpleMeterRegistry();
    private final List<String> ran = new ArrayList<>();

    MemoryBudgetTest() {
        budget.bindTo(meters);
    }

    private MemoryLease holding(long bytes) {
        MemoryLease lease = budget.open(MemoryLease.LeaseKind.REQUEST, "holder");
        lease.run(() -> MemoryLease.hold(bytes));
        return lease;
    }

    private <T> CompletableFuture<T> request(String tenant, Duration timeout, Supplier<T> work) {
        return new LeasedTask<>(budget, MemoryLease.LeaseKind.REQUEST, tenant, timeout, Runnable::run, work).start();
    }

    private CompletableFuture<Boolean> needing(String name, long bytes) {
        return request(name.substring(0, 1), LONG, () -> {
            MemoryLease.hold(bytes);
            return ran.add(name);
        });
    }

    private double used() {
        return meters.get("millrace.memory.used.bytes").gauges().stream()
                .mapToDouble(Gauge::value)
                .sum();
    }

    private static Problem.Kind kindOf(CompletableFuture<?> failed) {
        return ((Problem) failed.handle((value, failure) -> failure).join()).kind();
    }

    @Test
    void aRequestThatDoesNotFitWaitsHoldingNothingWhileSmallOnesGoOn() {
        MemoryLease holder = holding(plan.largeLeases() - MIB);
        double before = used();
        var large = needing("large", 50 * MIB);
        assertThat(large).isNotDone();
        assertThat(used()).isEqualTo(before);
        assertThat(needing("small", MIB)).isCompleted();

        holder.close();
        assertThat(ran).containsExactly("small", "large");
        assertThat(used()).isZero();
    }

    @Test
    void oneTenantsFloodDoesNotKeepAnotherWaiting() {
        MemoryLease holder = holding(plan.largeLeases() - MIB);
        Stream.of("a1", "a2", "a3", "b1").forEach(name -> needing(name, 150 * MIB));
        holder.close();
        assertThat(ran).containsExactly("a1", "b1", "a2", "a3");
    }

    @Test
    void waitingInVainIs429AndWhatCanNeverFitIs413() {
        try (var unused = holding(plan.largeLeases() - MIB)) {
            assertThat(kindOf(request("a", Duration.ofMillis(1), () -> {
                        MemoryLease.use(50 * MIB);
                        return true;
                    })))
                    .isEqualTo(Problem.Kind.OVERLOADED);
            assertThat(kindOf(needing("huge", plan.largeLeases() + 1))).isEqualTo(Problem.Kind.TOO_LARGE);
        }
        assertThat(used()).isZero();
    }

    @Test
    void oneEntityIsNeverTooLargeButTakesTheWholePool() {
        assertThat(request("a", LONG, () -> {
                    MemoryLease.useForEntity(10 * plan.heap());
                    return used();
                }))
                .isCompletedWithValue((double) plan.largeLeases());
    }

    @Test
    void aSwallowedShortfallStillRestartsTheRequest() {
        MemoryLease holder = holding(plan.largeLeases() - MIB);
        var answer = request("a", LONG, () -> {
            try {
                MemoryLease.hold(50 * MIB);
                return "whole";
            } catch (Problem swallowed) {
                return "partial";
            }
        });
        holder.close();
        assertThat(answer).isCompletedWithValue("whole");
    }

    @Test
    void aRequestThatHasStoredSomethingIsNotRunAgain() {
        try (var unused = holding(plan.largeLeases() - MIB)) {
            assertThat(request("a", LONG, () -> {
                        ran.add("stored");
                        MemoryLease.forbidRestart();
                        MemoryLease.hold(50 * MIB);
                        return true;
                    }))
                    .isCompleted();
        }
        assertThat(ran).containsExactly("stored");
    }

    @Test
    void aSequenceIsChargedForOnePageAndItsInnerPages() {
        assertThat(request("a", LONG, () -> {
                    MemoryScope page = new MemoryScope();
                    for (int i = 0; i < 100; i++) {
                        page.replace(() -> {
                            MemoryLease.hold(10 * MIB);
                            new MemoryScope().hold(5 * MIB);
                            return true;
                        });
                    }
                    return MemoryLease.held();
                }))
                .isCompletedWithValue(15 * MIB);
    }

    @Test
    void aRequestWaitsForAConditionWithoutItsMemory() {
        CompletableFuture<Boolean> condition = new CompletableFuture<>();
        var answer = request("a", LONG, () -> {
            MemoryLease.hold(50 * MIB);
            if (!condition.isDone()) {
                MemoryLease.await(condition, LONG, Problem.unavailable("late"));
            }
            return "done";
        });
        assertThat(used()).isZero();
        condition.complete(true);
        assertThat(answer).isCompletedWithValue("done");
    }

    @Test
    void slowClientsFillOnlyThePoolForWhatIsRetained() {
        Runnable release = budget.retain(plan.retained());
        assertThatThrownBy(() -> budget.retain(1)).hasMessageContaining("other requests");
        assertThat(needing("large", plan.largeLeases() - MIB)).isCompleted();
        release.run();
        assertThat(used()).isZero();
    }

    @Test
    void oneLongStringIsChargedBeforeItHasBeenRead() {
        byte[] json = ("\"" + "x".repeat(15 << 20) + "\"").getBytes(UTF_8);
        ByteArrayInputStream body = new ByteArrayInputStream(json);
        try (var unused = holding(plan.largeLeases() - MIB)) {
            var parsed = request("a", Duration.ZERO, () -> MeteredInput.document(body, Limits.DEFAULT));
            assertThat(kindOf(parsed)).isEqualTo(Problem.Kind.OVERLOADED);
        }
        assertThat(body.available()).isGreaterThan(13 << 20);
    }

    @Test
    void valuesAreCountedOutsideStringsOnly() {
        assertThat(Footprint.values("{\"a\":[1,2],\"b\":\"\\\",,,[[{\\\\\"}".getBytes(UTF_8)))
                .isEqualTo(5);
    }
}
