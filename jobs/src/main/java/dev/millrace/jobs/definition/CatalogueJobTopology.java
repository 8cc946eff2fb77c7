package dev.millrace.jobs.definition;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobTopology;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Peer;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The topology of the job definitions and the links in the catalogue. A paused job counts. */
public final class CatalogueJobTopology implements JobTopology {
    /** What each of a store's jobs touches, at one revision of the catalogue. */
    private record StoreJobs(long revision, List<JobAccess> jobs) {}

    private static final int MAX_CACHED_STORES = 1_000;

    private final Catalogue catalogue;
    private final JobRepository jobs;
    private final PeerLinks links;
    private final Map<Long, StoreJobs> cache = new ConcurrentHashMap<>();

    public CatalogueJobTopology(Catalogue catalogue, JobRepository jobs, PeerLinks links) {
        this.catalogue = catalogue;
        this.jobs = jobs;
        this.links = links;
    }

    @Override
    public Set<String> derivedFrom(Store store, List<String> datasets) {
        return derivedFrom(accessOfJobs(store), datasets);
    }

    /** A job on all datasets leaves out what derives from its sink, so it closes no cycle. */
    @Override
    public boolean feeds(Store store, String from, String to) {
        return derivedFrom(
                        accessOfJobs(store).stream()
                                .filter(job -> !job.reads().contains(JobAccess.ALL_DATASETS))
                                .toList(),
                        List.of(from))
                .contains(to);
    }

    private List<JobAccess> accessOfJobs(Store store) {
        long revision = catalogue.revision();
        StoreJobs known = cache.get(store.id());
        if (known == null || known.revision != revision) {
            if (cache.size() > MAX_CACHED_STORES) {
                cache.clear();
            }
            known = new StoreJobs(
                    revision,
                    jobs.list(store).stream()
                            .map(job -> job.pipeline().access())
                            .toList());
            cache.put(store.id(), known);
        }
        return known.jobs;
    }

    static Set<String> derivedFrom(List<JobAccess> jobs, List<String> datasets) {
        Map<String, List<String>> sinksBySource = new HashMap<>();
        jobs.forEach(job -> job.reads()
                .forEach(source -> sinksBySource
                        .computeIfAbsent(source, unused -> new ArrayList<>())
                        .addAll(job.writes())));
        Set<String> derived = new HashSet<>();
        Deque<String> unvisited = new ArrayDeque<>(datasets);
        while (!unvisited.isEmpty()) {
            for (String source : List.of(unvisited.remove(), JobAccess.ALL_DATASETS)) {
                requireNonNullElse(sinksBySource.remove(source), List.<String>of()).stream()
                        .filter(derived::add)
                        .forEach(unvisited::add);
            }
        }
        return derived;
    }

    @Override
    public void link(Store store, Json.Obj definition, Peer source, Peer sink) {
        links.record(
                store,
                definition.requiredText("id"),
                source.address(),
                sink.address(),
                () -> jobs.isCurrent(store, definition));
    }

    @Override
    public boolean leads(Store store, Peer from, Peer to) {
        return links.leads(store, from.address(), to.address());
    }
}
