package dev.millrace.ldp.resource;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.ReadBarrier;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.TripleWriter;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** One dataset as a tree of resources, as one request sees it. A path is an id without the dataset's root URL. */
public final class ResourceTree {
    private final DatasetView view;
    private final Store store;
    private final Dataset dataset;
    private final String base;
    private final List<String> formerBases;

    /** The current root, then each former root that has entities. If several have the same path, the first one wins. */
    private final List<String> roots = new ArrayList<>();

    public static ResourceTree open(
            ReadService reads, LdpAddresses addresses, Store store, Dataset dataset, ReadBarrier barrier) {
        return new ResourceTree(
                DatasetView.of(reads, ReadScope.of(store, dataset, barrier)),
                store,
                dataset,
                addresses.urls(store, dataset));
    }

    ResourceTree(DatasetView view, Store store, Dataset dataset, LdpAddresses.DatasetUrls urls) {
        this.view = view;
        this.store = store;
        this.dataset = dataset;
        this.base = urls.base();
        this.formerBases = urls.formerBases();
        List<String> formerRoots = urls.formerRoots();
        roots.add(urls.root());
        Iterator<SubjectShard.EntityCounts> counts =
                view.countsUnder(formerRoots).iterator();
        formerRoots.stream().filter(unused -> counts.next().ids() > 0).forEach(roots::add);
    }

    Store store() {
        return store;
    }

    Dataset dataset() {
        return dataset;
    }

    String root() {
        return roots.get(0);
    }

    public String url(String path) {
        return root() + TripleWriter.escapeIri(path);
    }

    /** Every id that a path may be stored under. */
    List<String> ids(String path) {
        return roots.stream().map(root -> root + path).toList();
    }

    /** The resource at the first of these paths that has one. The root container always exists. */
    public @Nullable LdpResource find(List<String> paths) {
        Iterator<List<Part>> parts = parts(paths).iterator();
        for (String path : paths) {
            Part present = null;
            for (int i = 0; i < roots.size(); i++) {
                for (Part part : parts.next()) {
                    if (!part.encoded().deleted()) {
                        return new LdpResource(this, path, part);
                    }
                    present = i == 0 ? part : present;
                }
            }
            if (path.isEmpty()) {
                return new LdpResource(this, path, present);
            }
        }
        return null;
    }

    /** Whether any of these paths has, or once had, a resource. */
    public boolean everExisted(List<String> paths) {
        return parts(paths).stream().anyMatch(found -> !found.isEmpty());
    }

    private List<List<Part>> parts(List<String> paths) {
        return view.parts(paths.stream().flatMap(path -> ids(path).stream()).toList());
    }

    @Nullable
    Part part(String id) {
        List<Part> parts = view.parts(List.of(id)).get(0);
        return parts.isEmpty() ? null : parts.get(0);
    }

    /** Whether a version of an entity was written in the millisecond that starts at this time. */
    boolean wasRecordedAt(String id, Instant time) {
        return view.versionAt(id, time.plusMillis(1).minusNanos(1)).stream()
                .anyMatch(part -> time.equals(LdpResource.recorded(part)));
    }

    /** The nearest container above a path, which must not be the root's. */
    LdpResource parentOf(String path) {
        List<String> above = new ArrayList<>(List.of(""));
        for (int slash = path.indexOf('/');
                slash >= 0 && slash < path.length() - 1 && above.size() <= LdpResourceWriter.MAX_PATH_DEPTH;
                slash = path.indexOf('/', slash + 1)) {
            above.add(0, path.substring(0, slash + 1));
        }
        return requireNonNull(find(above));
    }

    /** A container's members in path order, starting after the path {@code after} if it is not null. */
    Iterator<LdpResource> members(LdpResource container, @Nullable String after) {
        return members(container.path(), after);
    }

    /** The same for a container's path. */
    public Iterator<LdpResource> members(String container, @Nullable String after) {
        return new MemberIterator(this, roots, container, after);
    }

    Iterator<Part> list(String prefix, String after, int fetchSize) {
        return view.list(prefix, after, fetchSize);
    }

    /** Increases with every change in or below a container. The cost does not depend on the container's size. */
    long changeCount(LdpResource container) {
        List<String> prefixes = ids(container.path()).stream()
                .map(LdpIndexer::containerUrls)
                .map(counted -> counted.get(counted.size() - 1))
                .toList();
        return view.countsUnder(prefixes).stream()
                .mapToLong(SubjectShard.EntityCounts::changes)
                .sum();
    }

    /** The containers that have this resource as their membership resource. */
    List<LdpResource> containersWithMembershipResource(LdpResource resource) {
        List<LdpResource> containers = new ArrayList<>();
        for (Part part : view.referrers(MembershipPattern.marker(resource.url().substring(root().length())))) {
            String id = part.encoded().id();
            roots.stream()
                    .filter(root -> id.startsWith(root) && id.endsWith("/"))
                    .forEach(root -> containers.add(new LdpResource(this, id.substring(root.length()), part)));
        }
        return containers;
    }

    /** The IRI that clients see for a stored id. */
    String toServedIri(String id) {
        for (String root : roots) {
            if (id.startsWith(root)) {
                return url(id.substring(root.length()));
            }
        }
        for (String former : formerBases) {
            if (id.startsWith(former)) {
                return TripleWriter.escapeIri(base + id.substring(former.length()));
            }
        }
        return TripleWriter.escapeIri(id);
    }

    /**
     * Maps a resource's IRIs to the ids to store, so that a link to a resource under a former root still reaches its
     * entity.
     */
    UnaryOperator<String> storedIdMapper(LdpResource resource) {
        Map<String, String> documents = new HashMap<>(Map.of(resource.url(), resource.id()));
        return iri -> {
            if (!iri.startsWith(root())) {
                return iri;
            }
            int end = iri.indexOf('#') < 0 ? iri.length() : iri.indexOf('#');
            String document = documents.computeIfAbsent(iri.substring(0, end), url -> {
                LdpResource found = roots.size() == 1 ? null : find(List.of(url.substring(root().length())));
                return found == null ? url : found.id();
            });
            return document + iri.substring(end);
        };
    }
}
