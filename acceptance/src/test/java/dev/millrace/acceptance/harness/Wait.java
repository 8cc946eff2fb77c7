package dev.millrace.acceptance.harness;

import java.time.Duration;
import java.util.concurrent.Callable;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;
import org.awaitility.core.ThrowingRunnable;

/** Waits for conditions. The timeout is generous, since only a failing test reaches it. */
public final class Wait {
    private Wait() {}

    public static void until(String what, Callable<Boolean> condition) {
        awaiting(what).until(condition);
    }

    public static void untilAsserted(ThrowingRunnable assertion) {
        awaiting("an assertion").untilAsserted(assertion);
    }

    private static ConditionFactory awaiting(String what) {
        return Awaitility.await(what)
                .pollInSameThread()
                .dontCatchUncaughtExceptions()
                .pollDelay(Duration.ZERO)
                .pollInterval(Duration.ofMillis(50))
                .atMost(Duration.ofMinutes(5));
    }
}
