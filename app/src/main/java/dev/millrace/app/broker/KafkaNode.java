package dev.millrace.app.broker;

import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import kafka.server.BrokerServer;
import kafka.server.ControllerServer;
import kafka.server.KafkaConfig;
import kafka.server.KafkaRaftServer;
import kafka.server.Server;
import kafka.server.SharedServer;
import kafka.server.StandardFaultHandlerFactory;
import org.apache.kafka.common.Node;
import org.apache.kafka.common.network.ListenerName;
import org.apache.kafka.common.utils.Time;
import org.apache.kafka.image.MetadataImage;
import org.apache.kafka.metadata.KRaftMetadataCache;
import org.apache.kafka.raft.QuorumConfig;
import org.apache.kafka.server.ServerSocketFactory;
import org.slf4j.LoggerFactory;

/**
 * Kafka's controller and broker in one process, with workarounds for two Kafka bugs.
 *
 * <p>Kafka 4.4 mistakes a partition that has no leader for a deleted one, and drops the marker that ends a transaction
 * on it (KAFKA-20734). Readers then stop there permanently. Every partition of a single broker is briefly without a
 * leader after a crash. For the other bug, see {@link PartitionDirectories}.
 */
final class KafkaNode implements AutoCloseable {
    private final ControllerServer controller;
    private final BrokerServer broker;

    private KafkaNode(KafkaConfig config) {
        var stored = KafkaRaftServer.initializeLogDirs(config, LoggerFactory.getLogger(KafkaRaftServer.class), "");
        QuorumConfig quorum = config.quorumConfig();
        SharedServer shared = new SharedServer(
                config,
                stored._1(),
                Time.SYSTEM,
                Server.initializeMetrics(
                        config, Time.SYSTEM, stored._1().clusterId().orElseThrow()),
                CompletableFuture.completedFuture(QuorumConfig.parseVoterConnections(quorum.voters())),
                QuorumConfig.parseBootstrapServers(quorum.bootstrapServers()),
                new StandardFaultHandlerFactory(),
                ServerSocketFactory.INSTANCE);
        controller = new ControllerServer(shared, KafkaRaftServer.configSchema(), stored._2());
        broker = new BrokerServer(shared) {
            /** Scala's name for the setter. */
            @Override
            public void metadataCache_$eq(KRaftMetadataCache original) {
                super.metadataCache_$eq(new PatchedMetadataCache(config, shared));
            }
        };
    }

    private static final class PatchedMetadataCache extends KRaftMetadataCache {
        private final PartitionDirectories directories;

        PatchedMetadataCache(KafkaConfig config, SharedServer shared) {
            super(config.nodeId(), () -> shared.raftManager().client().kraftVersion());
            directories = new PartitionDirectories(config.nodeId(), config.logDirs());
        }

        /** The broker calls this before it acts on the image. */
        @Override
        public void setImage(MetadataImage image) {
            directories.prepare(currentImage(), image);
            super.setImage(image);
        }

        /** Distinguishes a leaderless partition from a deleted one, so that the coordinator retries its marker. */
        @Override
        public Optional<Node> getPartitionLeaderEndpoint(String topic, int partition, ListenerName listener) {
            return super.getPartitionLeaderEndpoint(topic, partition, listener)
                    .or(() -> getLeaderAndIsr(topic, partition).map(exists -> Node.noNode()));
        }
    }

    /** Returns once the broker accepts requests. Its directories must have been formatted. */
    static KafkaNode start(KafkaConfig config) {
        KafkaNode node = new KafkaNode(config);
        node.controller.startup();
        node.broker.startup();
        return node;
    }

    @Override
    public void close() {
        broker.shutdown();
        controller.shutdown();
    }
}
