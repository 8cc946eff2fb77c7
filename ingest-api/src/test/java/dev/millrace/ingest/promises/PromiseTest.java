package dev.millrace.ingest.promises;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.ingest.promises.OperationHistory.Outcome;
import dev.millrace.ingest.promises.OperationHistory.Version;
import dev.millrace.ingest.promises.OperationHistory.Write;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Each checker passes a valid history, and fails when that history is changed to break its promise. */
class PromiseTest {
    private final Version a1 = new Version("d", "a", "1");
    private final Version b1 = new Version("d", "b", "1");
    private final Version a2 = new Version("d", "a", "2");
    private final Version a3 = new Version("d", "a", "3");
    private final Version c4 = new Version("d", "c", "4");
    private final List<Version> log = new ArrayList<>(List.of(a1, b1, a2, c4));
    private final OperationHistory history = new OperationHistory();

    @BeforeEach
    void soundHistory() {
        history.writes.add(new Write(List.of(a1, b1), 0, Outcome.ACKNOWLEDGED, 1, 2));
        history.writes.add(new Write(List.of(a2), 1, Outcome.ACKNOWLEDGED, 3, 5));
        history.writes.add(new Write(List.of(a3), 1, Outcome.REFUSED, 4, 6));
        history.writes.add(new Write(List.of(c4), 0, Outcome.ACKNOWLEDGED, 7, 8));
        history.writes.add(
                new Write(List.of(new Version("d", "x", "5"), new Version("d", "y", "5")), 0, Outcome.UNKNOWN, 9, 10));
        history.reads.add(new OperationHistory.Read(a1, 4));
        history.pages.add(new OperationHistory.Page("d", 3, 6));
        history.syncs.add(new OperationHistory.Sync(Set.of("a"), Set.of("a", "late"), false));
        history.logs.put("d", log);
        history.subscriptions.add(new OperationHistory.Subscription("d", log));
        history.state.addAll(List.of(a2, b1, c4));
        Promise.assertAllKept(history, 0);
    }

    private void assertBroken(Promise promise, String how) {
        assertThat(promise.violations(history)).anyMatch(breach -> breach.contains(how));
    }

    @Test
    void durableFailsOnALostWriteAndOnASyncThatDeletesTooMuch() {
        log.remove(c4);
        history.syncs.add(new OperationHistory.Sync(Set.of("a", "b"), Set.of("a"), false));

        assertBroken(Promise.DURABLE, "lost");
        assertBroken(Promise.DURABLE, "deleted what was sent");
    }

    @Test
    void atomicFailsOnHalfAWriteOnARefusedOneAndOnHalfASync() {
        log.addAll(List.of(new Version("d", "x", "5"), a3));
        history.syncs.add(new OperationHistory.Sync(Set.of("a"), Set.of("a", "b"), true));

        assertBroken(Promise.ATOMIC, "in part");
        assertBroken(Promise.ATOMIC, "refused");
        assertBroken(Promise.ATOMIC, "kept what was not sent");
    }

    @Test
    void orderedFailsOnAGapOnAnotherStateAndOnOvertaking() {
        history.subscriptions.add(new OperationHistory.Subscription("d", List.of(a1, a2, c4)));
        history.state.remove(b1);
        Collections.swap(log, 2, 3);

        assertBroken(Promise.ORDERED, "subscriber");
        assertBroken(Promise.ORDERED, "state");
        assertBroken(Promise.ORDERED, "overtook");
    }

    @Test
    void readYourWritesFailsOnAStaleLookupAndOnAShortPage() {
        history.reads.add(new OperationHistory.Read(a1, 6));
        history.pages.add(new OperationHistory.Page("d", 3, 9));

        assertBroken(Promise.READ_YOUR_WRITES, "stale");
        assertBroken(Promise.READ_YOUR_WRITES, "short");
    }

    @Test
    void oneWinnerFailsOnTwoWinners() {
        log.add(a3);

        assertBroken(Promise.ONE_WINNER, "value=3");
    }

    @Test
    void oneWinnerFailsOnNoWinner() {
        log.remove(a2);

        assertBroken(Promise.ONE_WINNER, "REFUSED");
    }

    @Test
    void quietFailsOnARepeat() {
        log.add(b1);

        assertBroken(Promise.QUIET, "again");
    }
}
