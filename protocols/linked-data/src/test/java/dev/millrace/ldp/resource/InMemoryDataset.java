package dev.millrace.ldp.resource;

import static dev.millrace.ldp.rdf.TestGraphs.turtle;

import dev.millrace.ldp.rdf.GraphToEntity;
import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.views.SubjectShard;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.time.Instant;
import java.util.Iterator;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.jena.graph.Triple;

/** A dataset in a sorted map, served under {@link #ROOT} and earlier under {@link #FORMER_ROOT}. */
final class InMemoryDataset implements DatasetView {
    static final String ROOT = "http://new.example/ldp/default/notes/";
    static final String FORMER_ROOT = "http://old.example/ldp/default/notes/";

    private final NavigableMap<String, Part> parts = new TreeMap<>(ReadService.ID_ORDER);

    InMemoryDataset put(String path, String turtle) {
        return putAt(ROOT + path, turtle);
    }

    InMemoryDataset putAt(String id, String turtle) {
        Set<Triple> graph = turtle(id, turtle);
        parts.put(
                id,
                new Part(1, 1, Encoded.of(GraphToEntity.convert(graph, LdpTerms.iri(id), UnaryOperator.identity()))));
        return this;
    }

    ResourceTree tree() {
        Entity description = Entity.builder("urn:x:description").build();
        return new ResourceTree(
                this,
                new Store(1, "default", description, false),
                new Dataset(1, 1, "notes", List.of(), Dataset.DatasetSettings.DEFAULT, description, false),
                new LdpAddresses.DatasetUrls(
                        "http://new.example/ldp/", List.of("http://old.example/ldp/"), ROOT, List.of(FORMER_ROOT)));
    }

    ResourceState state(String path) {
        ResourceTree tree = tree();
        return new ResourceState(tree, tree.find(List.of(path)));
    }

    @Override
    public List<List<Part>> parts(List<String> ids) {
        return ids.stream().map(id -> Stream.ofNullable(parts.get(id)).toList()).toList();
    }

    @Override
    public Iterator<Part> list(String prefix, String after, int fetchSize) {
        return parts.tailMap(after, false).values().stream()
                .filter(part -> part.encoded().id().startsWith(prefix))
                .iterator();
    }

    @Override
    public List<Part> versionAt(String id, Instant time) {
        return Stream.ofNullable(parts.get(id)).toList();
    }

    @Override
    public List<SubjectShard.EntityCounts> countsUnder(List<String> containerUrls) {
        return containerUrls.stream()
                .map(url ->
                        parts.keySet().stream().filter(id -> id.startsWith(url)).count())
                .map(count -> new SubjectShard.EntityCounts(count, count, count, 0))
                .toList();
    }

    @Override
    public List<Part> referrers(String iri) {
        return parts.values().stream()
                .filter(part -> part.encoded().targets().contains(iri))
                .toList();
    }
}
