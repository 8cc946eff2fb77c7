package dev.millrace.web.oauth;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The holder of one verified token. Its grants are computed again whenever the catalogue has changed. */
public final class TokenHolder implements Caller {
    /** The grants at a revision of the catalogue; null once the token has been revoked. */
    private record GrantSnapshot(long revision, @Nullable GrantSet grants) {}

    private final String name;
    private final long expiresMillis;
    private final OAuthClientStore clients;
    private final Clock clock;
    private final Supplier<@Nullable List<Grant>> current;
    private volatile GrantSnapshot snapshot = new GrantSnapshot(-1, null);

    /** {@code current} gives the grants as they are now, or null if the token has been revoked. */
    TokenHolder(
            String name,
            Instant expires,
            OAuthClientStore clients,
            Clock clock,
            Supplier<@Nullable List<Grant>> current) {
        this.name = name;
        this.expiresMillis = TimeUnit.SECONDS.toMillis(expires.getEpochSecond());
        this.clients = clients;
        this.clock = clock;
        this.current = current;
    }

    public static Problem unauthenticated(String why) {
        return new Problem(Problem.Kind.UNAUTHENTICATED, why);
    }

    @Override
    public String name() {
        return name;
    }

    @Override
    public boolean may(Action action, String store, String dataset) {
        return grants().allow(action, store, dataset);
    }

    @Override
    public boolean denied(Action action, String store, String dataset) {
        return grants().all().stream().anyMatch(grant -> grant.denies(action, store, dataset));
    }

    @Override
    public boolean reaches(String store) {
        return grants().reach(store);
    }

    @Override
    public void check() {
        grants();
    }

    public boolean expired() {
        return clock.millis() >= expiresMillis;
    }

    public void checkExpiry() {
        if (expired()) {
            throw unauthenticated("the token expired at " + Instant.ofEpochMilli(expiresMillis));
        }
    }

    private GrantSet grants() {
        checkExpiry();
        GrantSnapshot known = snapshot;
        long revision = clients.revision();
        if (known.revision != revision) {
            List<Grant> grants = current.get();
            known = new GrantSnapshot(revision, grants == null ? null : new GrantSet(grants));
            snapshot = known;
        }
        if (known.grants == null) {
            throw unauthenticated("the token's client has been deleted, or its credentials have changed");
        }
        return known.grants;
    }
}
