package dev.millrace.web.quota;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.web.access.Caller;
import io.github.bucket4j.TimeMeter;
import io.micrometer.core.instrument.MeterRegistry;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Finds a request's {@link ClientUsage}. Without authentication a client is an address. */
public final class QuotaEnforcer {
    public static final String EXEMPT_CLIENT = "admin";
    private static final Quota UNLIMITED = Quota.UNSET.over(Quota.UNSET);
    private static final Duration IDLE_TIME = Duration.ofMinutes(10);

    /** Refusals of further clients are counted under {@code other}, so that the number of series is bounded. */
    private static final int MAX_LABELLED_CLIENTS = 1_000;

    private final Quota defaults;
    private final Function<String, Quota> overrides;
    private final MeterRegistry meters;
    private final TimeMeter time;
    private final Set<String> labelled = ConcurrentHashMap.newKeySet();

    private final Map<String, ClientUsage> usages = new ConcurrentHashMap<>();

    private volatile Deadline nextSweep = Deadline.after(IDLE_TIME);

    public QuotaEnforcer(Quota defaults, Function<String, Quota> overrides, MeterRegistry meters) {
        this(defaults, overrides, meters, TimeMeter.SYSTEM_NANOTIME);
    }

    QuotaEnforcer(Quota defaults, Function<String, Quota> overrides, MeterRegistry meters, TimeMeter time) {
        this.defaults = defaults;
        this.overrides = overrides;
        this.meters = meters;
        this.time = time;
    }

    /** Null if the client has no limit. The built-in administrator has none, so that it can always change the others. */
    public @Nullable ClientUsage usageOf(Caller caller, Supplier<String> address) {
        String owner = caller.owner();
        Quota quota = (owner == null ? Quota.UNSET : overrides.apply(owner)).over(defaults);
        if (quota.equals(UNLIMITED) || EXEMPT_CLIENT.equals(owner)) {
            return null;
        }
        if (nextSweep.isExpired()) {
            nextSweep = Deadline.after(IDLE_TIME);
            usages.values().removeIf(ClientUsage::isIdle);
        }
        return usages.compute(
                owner != null ? owner : address.get(),
                (client, known) -> known != null && known.quota().equals(quota)
                        ? known
                        : new ClientUsage(
                                quota,
                                known == null ? new AtomicLong() : known.streams(),
                                time,
                                name -> countRefusal(client, name)));
    }

    private void countRefusal(String client, String quota) {
        boolean named = labelled.contains(client) || (labelled.size() < MAX_LABELLED_CLIENTS && labelled.add(client));
        meters.counter("millrace.quota.refused", "client", named ? client : "other", "quota", quota)
                .increment();
    }
}
