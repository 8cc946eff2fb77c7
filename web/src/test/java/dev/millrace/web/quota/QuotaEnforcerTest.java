package dev.millrace.web.quota;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import io.github.bucket4j.TimeMeter;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.util.HashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

class QuotaEnforcerTest {
    private final Map<String, Quota> overrides = new HashMap<>();
    private final SimpleMeterRegistry meters = new SimpleMeterRegistry();
    private long nanos;

    private QuotaEnforcer enforcer(Quota defaults) {
        return new QuotaEnforcer(
                defaults, client -> overrides.getOrDefault(client, Quota.UNSET), meters, new TimeMeter() {
                    @Override
                    public long currentTimeNanos() {
                        return nanos;
                    }

                    @Override
                    public boolean isWallClockBased() {
                        return false;
                    }
                });
    }

    private static ClientUsage usage(QuotaEnforcer quotas, String client) {
        return quotas.usageOf(
                new Caller() {
                    @Override
                    public String name() {
                        return client;
                    }

                    @Override
                    public boolean may(Action action, String store, String dataset) {
                        return true;
                    }
                },
                () -> "unused");
    }

    @Test
    void eachClientHasItsOwnRequestsPerSecond() {
        QuotaEnforcer quotas = enforcer(new Quota(2L, null, null));
        usage(quotas, "a").admit();
        usage(quotas, "a").admit();
        assertThatThrownBy(() -> usage(quotas, "a").admit()).hasMessageContaining("2 requests per second");
        usage(quotas, "b").admit();
        nanos += 500_000_000;
        usage(quotas, "a").admit();
        assertThat(meters.get("millrace.quota.refused")
                        .tag("client", "a")
                        .counter()
                        .count())
                .isOne();
    }

    @Test
    void bytesMayBeOverdrawnAndTheRefusalSaysForHowLong() {
        ClientUsage usage = usage(enforcer(new Quota(null, 1_000L, null)), "a");
        assertThat(usage.transfer(4_500)).isEqualTo(3_500_000_000L);
        assertThatThrownBy(usage::admit)
                .isInstanceOfSatisfying(
                        Problem.class, problem -> assertThat(problem.details()).containsEntry("retryAfterSeconds", 4L));
        nanos += 4_000_000_000L;
        usage.admit();
    }

    @Test
    void openStreamsStillCountAfterTheQuotaChanges() {
        QuotaEnforcer quotas = enforcer(new Quota(null, null, 5L));
        Runnable close = usage(quotas, "a").openStream();
        overrides.put("a", new Quota(null, null, 1L));
        assertThatThrownBy(() -> usage(quotas, "a").openStream()).hasMessageContaining("1 open streams");
        close.run();
        usage(quotas, "a").openStream();
    }

    @Test
    void thereIsNoLimitByDefaultForTheAdministratorOrWithAnOverrideOfZero() {
        assertThat(usage(enforcer(Quota.UNSET), "a")).isNull();
        QuotaEnforcer quotas = enforcer(new Quota(1L, null, null));
        overrides.put("free", new Quota(0L, null, null));
        assertThat(usage(quotas, "admin")).isNull();
        assertThat(usage(quotas, "free")).isNull();
        assertThat(quotas.usageOf(Caller.ANYONE, () -> "192.0.2.1"))
                .isNotSameAs(quotas.usageOf(Caller.ANYONE, () -> "192.0.2.2"));
    }
}
