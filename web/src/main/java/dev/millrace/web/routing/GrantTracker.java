package dev.millrace.web.routing;

import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import dev.millrace.web.http.StreamedBody;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * A caller that records the grants on which one request relies. A response that is still being sent can then be aborted when
 * one is withdrawn, and the audit log learns whether the request needed the grant admin.
 */
final class GrantTracker implements Caller {
    private record Permit(Action action, String store, String dataset) {}

    private final Caller caller;
    private final Set<Permit> reliedOn = ConcurrentHashMap.newKeySet(2);
    private volatile List<String> administered = List.of();

    GrantTracker(Caller caller) {
        this.caller = caller;
    }

    @Override
    public String name() {
        return caller.name();
    }

    @Override
    public boolean may(Action action, String store, String dataset) {
        boolean allowed = caller.may(action, store, dataset);
        if (allowed) {
            reliedOn.add(new Permit(action, store, dataset));
        }
        return allowed;
    }

    @Override
    public void require(Action action, String store, String dataset) {
        if (action == Action.ADMIN) {
            String resource = "/stores/" + store + "/datasets/" + dataset;
            administered = Stream.concat(administered.stream(), Stream.of(resource))
                    .distinct()
                    .toList();
        }
        caller.require(action, store, dataset);
        reliedOn.add(new Permit(action, store, dataset));
    }

    @Override
    public boolean denied(Action action, String store, String dataset) {
        return caller.denied(action, store, dataset);
    }

    @Override
    public boolean reaches(String store) {
        return caller.reaches(store);
    }

    @Override
    public void check() {
        caller.check();
    }

    /** The resources on which the request has required the grant admin, with or without success. */
    List<String> administered() {
        return administered;
    }

    /** The body, failing at the first chunk for which the caller has lost one of those grants. */
    StreamedBody guard(StreamedBody body) {
        return new StreamedBody() {
            @Override
            public CompletableFuture<Optional<byte[]>> next() {
                caller.check();
                reliedOn.forEach(permit -> caller.require(permit.action, permit.store, permit.dataset));
                return body.next();
            }

            @Override
            public void close() {
                body.close();
            }
        };
    }
}
