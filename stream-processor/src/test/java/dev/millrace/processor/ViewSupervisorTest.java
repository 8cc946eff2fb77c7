package dev.millrace.processor;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.platform.runtime.BackgroundShutdown;
import dev.millrace.processor.view.InvalidCacheException;
import dev.millrace.schemas.problem.Problem;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;

class ViewSupervisorTest {
    private final AtomicLong now = new AtomicLong();
    private final List<String> calls = new ArrayList<>();
    private final FakeStreams streams = new FakeStreams();
    private final FakeMembership membership = new FakeMembership();
    private final BackgroundShutdown shutdown = new BackgroundShutdown();
    private final SimpleMeterRegistry meters = new SimpleMeterRegistry();
    private final ViewSupervisor supervisor =
            new ViewSupervisor(streams, membership, new RestartBackoff(now::get), shutdown, meters);

    ViewSupervisorTest() {
        assertThat(checkAfter(0)).containsExactly("start");
    }

    @Test
    void aFailedInstanceIsReplacedAfterTheBackoff() {
        assertThat(supervisor.isReady()).isTrue();
        streams.failure = new InvalidCacheException("damaged");

        assertThat(checkAfter(0)).containsExactly("stop");
        assertThat(supervisor.isReady()).isFalse();
        assertThat(checkAfter(999)).isEmpty();
        assertThat(checkAfter(1)).containsExactly("start");
        assertThat(restarts()).isEqualTo(1);
    }

    @Test
    void noInstanceStartsUntilThePreviousOneHasStopped() {
        streams.failure = new InvalidCacheException("damaged");
        streams.stopsInTime = false;

        assertThat(checkAfter(0)).containsExactly("stop");
        assertThat(checkAfter(60_000)).containsExactly("stop");
        streams.stopsInTime = true;
        assertThat(checkAfter(0)).containsExactly("stop", "start");
        assertThat(restarts()).isEqualTo(1);
    }

    @Test
    void aReconnectRestartsAtOnceAndIsNoFailure() {
        membership.mustRejoin = true;

        assertThat(checkAfter(0)).containsExactly("stop", "start");
        assertThat(checkAfter(0)).isEmpty();
        assertThat(restarts()).isZero();
    }

    @Test
    void aStartThatThrowsIsRetried() {
        membership.mustRejoin = true;
        streams.startFailure = new InvalidCacheException("damaged");
        checkAfter(0);
        streams.startFailure = null;

        assertThat(checkAfter(999)).doesNotContain("start");
        assertThat(checkAfter(1)).containsExactly("start");
    }

    @Test
    void aWithdrawnNodeLeavesTheGroupAndStaysReady() {
        membership.withdrawn = true;

        assertThat(checkAfter(0)).containsExactly("leave");
        assertThat(checkAfter(60_000)).isEmpty();
        assertThat(supervisor.isReady()).isTrue();
        membership.withdrawn = false;
        assertThat(checkAfter(0)).containsExactly("start");
    }

    @Test
    void aNewerFormatStopsTheViewsPermanently() {
        streams.failure = new IllegalStateException(new NewerFormatException(Problem.unavailable("the format is 2")));

        assertThat(checkAfter(0)).containsExactly("leave");
        assertThat(checkAfter(3_600_000)).isEmpty();
        assertThat(supervisor.isReady()).isFalse();
        assertThat(supervisor.waitingFor()).isEqualTo("a newer release, as the format is 2");
    }

    @Test
    void nothingStartsAfterTheShutdown() {
        calls.clear();
        supervisor.close();
        shutdown.close();
        membership.mustRejoin = true;

        assertThat(calls).containsExactly("leave");
        assertThat(checkAfter(60_000)).isEmpty();
    }

    /** Returns the calls that one check makes. */
    private List<String> checkAfter(long millis) {
        now.addAndGet(Duration.ofMillis(millis).toNanos());
        calls.clear();
        supervisor.supervise();
        return calls;
    }

    private double restarts() {
        return meters.counter("millrace.view.restarts").count();
    }

    private final class FakeStreams implements ViewSupervisor.SupervisedStreams {
        @Nullable
        Throwable failure;

        @Nullable
        RuntimeException startFailure;

        boolean stopsInTime = true;

        @Override
        public void startInstance() {
            if (startFailure != null) {
                throw startFailure;
            }
            failure = null;
            calls.add("start");
        }

        @Override
        public boolean isRestored() {
            return true;
        }

        @Override
        public @Nullable Throwable failure() {
            return failure;
        }

        @Override
        public boolean stopInstance(boolean leaveGroup, Duration timeout) {
            calls.add(leaveGroup ? "leave" : "stop");
            return stopsInTime;
        }
    }

    private static final class FakeMembership implements ViewSupervisor.MembershipPolicy {
        boolean mustRejoin;
        boolean withdrawn;

        @Override
        public void beforeJoin() {
            mustRejoin = false;
        }

        @Override
        public boolean mustRejoin() {
            return mustRejoin;
        }

        @Override
        public boolean isWithdrawn() {
            return withdrawn;
        }

        @Override
        public boolean leavesOnShutdown() {
            return true;
        }
    }
}
