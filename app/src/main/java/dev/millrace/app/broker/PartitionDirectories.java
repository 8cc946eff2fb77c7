package dev.millrace.app.broker;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.utils.Utils;
import org.apache.kafka.image.MetadataImage;
import org.apache.kafka.image.TopicImage;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Creates and syncs the directories of new partitions, before the broker opens them. Kafka syncs a partition's files and
 * their directory, but not that directory's own entry. Until its next checkpoint a power cut could take the whole
 * partition, with writes that were acknowledged.
 */
final class PartitionDirectories {
    private static final Logger LOG = LoggerFactory.getLogger(PartitionDirectories.class);

    private final int node;
    private final List<String> logDirectories;

    PartitionDirectories(int node, List<String> logDirectories) {
        this.node = node;
        this.logDirectories = logDirectories;
    }

    /** With several log directories it does nothing, as Kafka chooses among them. */
    @SuppressWarnings("ReferenceEquality") // An image shares what has not changed with the one before it.
    void prepare(MetadataImage before, MetadataImage after) {
        // The first image arrives before the logs are loaded. The broker leads no partition until a later image changes
        // the topics.
        if (logDirectories.size() != 1 || before.isEmpty() || before.topics() == after.topics()) {
            return;
        }
        Path root = Path.of(logDirectories.get(0));
        try {
            for (TopicImage topic : after.topics().topicsById().values()) {
                if (before.topics().getTopic(topic.id()) != topic) {
                    create(root, topic);
                }
            }
            Utils.flushDir(root);
        } catch (IOException e) {
            LOG.warn("New partitions in {} may not survive a power cut: {}", root, e.toString());
        }
    }

    private void create(Path root, TopicImage topic) throws IOException {
        for (var partition : topic.partitions().entrySet()) {
            if (Arrays.stream(partition.getValue().replicas).anyMatch(replica -> replica == node)) {
                Files.createDirectories(root.resolve(new TopicPartition(topic.name(), partition.getKey()).toString()));
            }
        }
    }
}
