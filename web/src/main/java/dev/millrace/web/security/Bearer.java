package dev.millrace.web.security;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The holder of one verified token. Its grants are worked out again whenever the catalogue has changed. */
final class Bearer implements Caller {
    /** The grants at a revision of the catalogue; null once the token has been revoked. */
    private record Standing(long revision, @Nullable Grants grants) {}

    private final String name;
    private final long expiresMillis;
    private final Clients clients;
    private final Supplier<@Nullable List<Grant>> current;
    private volatile Standing standing = new Standing(-1, null);

    /** {@code current} gives the grants as they are now, or null if the token no longer counts. */
    Bearer(String name, Instant expires, Clients clients, Supplier<@Nullable List<Grant>> current) {
        this.name = name;
        this.expiresMillis = TimeUnit.SECONDS.toMillis(expires.getEpochSecond());
        this.clients = clients;
        this.current = current;
    }

    static Problem refusal(String why) {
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

    void checkExpiry() {
        if (System.currentTimeMillis() >= expiresMillis) {
            throw refusal("the token expired at " + Instant.ofEpochMilli(expiresMillis));
        }
    }

    private Grants grants() {
        checkExpiry();
        Standing known = standing;
        long revision = clients.revision();
        if (known.revision != revision) {
            List<Grant> grants = current.get();
            known = new Standing(revision, grants == null ? null : new Grants(grants));
            standing = known;
        }
        if (known.grants == null) {
            throw refusal("the token's client has been deleted, or its credentials have changed");
        }
        return known.grants;
    }
}
