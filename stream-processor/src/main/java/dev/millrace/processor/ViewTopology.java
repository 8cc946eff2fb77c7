package dev.millrace.processor;

import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.views.ViewShards;
import dev.millrace.processor.identity.IdentityStore;
import dev.millrace.processor.subject.Indexers;
import dev.millrace.processor.subject.SubjectStore;
import dev.millrace.processor.view.ShardView;
import dev.millrace.processor.view.UnindexedReporter;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiFunction;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.serialization.ByteArrayDeserializer;
import org.apache.kafka.streams.Topology;
import org.springframework.kafka.config.KafkaStreamsInfrastructureCustomizer;

/**
 * The topology: one state store for the journal and one for the links. It reads only these two topics, whose names never
 * change. A subscription to the datasets' own topics would stall all views whenever one was created or deleted.
 */
final class ViewTopology implements KafkaStreamsInfrastructureCustomizer {
    static final String SUBJECTS = "subjects";
    static final String IDENTITIES = "identities";

    private final HubTopics topics;
    private final ViewShards placements;
    private final Indexers indexers;
    private final UnindexedReporter unindexed;
    private final OpenShards shards;

    ViewTopology(
            HubTopics topics,
            ViewShards placements,
            Indexers indexers,
            UnindexedReporter unindexed,
            OpenShards shards) {
        this.topics = topics;
        this.placements = placements;
        this.indexers = indexers;
        this.unindexed = unindexed;
        this.shards = shards;
    }

    /** The order of the stores determines the task ids, and so the directories of existing caches. */
    @Override
    public void configureTopology(Topology topology) {
        addStore(
                topology,
                SUBJECTS,
                topics.journal(),
                (directory, partition) ->
                        new SubjectStore(directory, partition, placements.subjects(), indexers, unindexed));
        addStore(
                topology,
                IDENTITIES,
                topics.links(),
                (directory, partition) -> new IdentityStore(directory, partition, placements.identities(), unindexed));
    }

    /** The input topic is the store's changelog, so restoring, standing by and processing are the same work. */
    private void addStore(
            Topology topology, String name, List<TopicPartition> input, BiFunction<Path, Integer, ShardView> open) {
        ByteArrayDeserializer bytes = new ByteArrayDeserializer();
        topology.addReadOnlyStateStore(
                new ViewStateStore.ViewStoreBuilder(name, input, shards, open),
                name + "-source",
                bytes,
                bytes,
                input.get(0).topic(),
                name + "-processor",
                () -> new ViewProcessor(name, shards));
    }
}
