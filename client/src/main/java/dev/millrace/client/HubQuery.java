package dev.millrace.client;

import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.SameAs;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads across the datasets of a store. It is immutable: each setting gives a new query. */
public final class HubQuery {
    private final MillraceClient hub;
    private final List<String> datasets;
    private final SameAs sameAs;
    private final @Nullable Instant at;

    HubQuery(MillraceClient hub, List<String> datasets, SameAs sameAs, @Nullable Instant at) {
        this.hub = hub;
        this.datasets = datasets;
        this.sameAs = sameAs;
        this.at = at;
    }

    /** Only these datasets; all if there are none. */
    public HubQuery datasets(List<String> names) {
        return new HubQuery(hub, List.copyOf(names), sameAs, at);
    }

    public HubQuery sameAs(SameAs links) {
        return new HubQuery(hub, datasets, links, at);
    }

    /** Looks subjects up as they were at that time. */
    public HubQuery at(Instant time) {
        return new HubQuery(hub, datasets, sameAs, time);
    }

    /** The merged entity, if anything is known about the subject. */
    public Optional<Entity> lookup(String uri) {
        return subject(request().uri("subject", uri)).stream()
                .map(StoredEntity::entity)
                .findFirst();
    }

    /** What each dataset says about the subject, unmerged. */
    public List<StoredEntity> parts(String uri) {
        return subject(request().uri("subject", uri).parameter("parts", true));
    }

    /** The best matches of these words in titles and descriptions, best first. */
    public List<Entity> search(String words, int limit) {
        return search(request(), words, limit);
    }

    /** Like {@link #search}, but the last word may be incomplete. Whole words rank first. */
    public List<Entity> searchByPrefix(String words, int limit) {
        return search(request().parameter("prefix", true), words, limit);
    }

    private static List<Entity> search(HubRequest request, String words, int limit) {
        return list(request.parameter("text", words).parameter("take", limit)).stream()
                .map(StoredEntity::entity)
                .toList();
    }

    /** Streams the entities that refer to a subject, by one property or, with null, by any. */
    public void incoming(String uri, @Nullable String property, Consumer<Entity> action) {
        request().uri("connected-to", uri).uri("by", property).send().entities(found -> action.accept(found.entity()));
    }

    /** Streams the entities that a subject refers to, by one property or, with null, by any. */
    public void outgoing(String uri, @Nullable String property, Consumer<Entity> action) {
        request()
                .uri("subject", uri)
                .parameter("connected", property == null ? "*" : null)
                .uri("connected", property)
                .send()
                .entities(found -> action.accept(found.entity()));
    }

    private List<StoredEntity> subject(HubRequest request) {
        return MillraceClient.find(() -> list(request)).orElseGet(() -> {
            // A store that does not exist is a failure, not an unknown subject.
            hub.request("GET", hub.wod("")).send().json();
            return List.of();
        });
    }

    private static List<StoredEntity> list(HubRequest request) {
        List<StoredEntity> found = new ArrayList<>();
        request.send().entities(found::add);
        return found;
    }

    private HubRequest request() {
        HubRequest request = hub.request("GET", hub.wod("/query"))
                .parameter("exact", true)
                .parameter("at", at)
                .parameter("sameas", sameAs == SameAs.NONE ? null : sameAs == SameAs.BOTH ? "both" : "true");
        datasets.forEach(name -> request.parameter("dataset", name));
        return request;
    }
}
