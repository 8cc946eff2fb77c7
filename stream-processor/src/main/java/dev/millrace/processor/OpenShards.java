package dev.millrace.processor;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;

/** The stores and processors of one run of Kafka Streams, by partition, for its consumers and its supervisor to find. */
final class OpenShards {
    private final Map<TopicPartition, ViewStore> stores = new ConcurrentHashMap<>();
    private final Map<TopicPartition, ViewProcessor> processors = new ConcurrentHashMap<>();
    private final Set<Path> invalid = ConcurrentHashMap.newKeySet();

    void add(TopicPartition partition, ViewStore store) {
        stores.put(partition, store);
    }

    void add(TopicPartition partition, ViewProcessor processor) {
        processors.put(partition, processor);
    }

    void remove(TopicPartition partition, ViewStore store) {
        stores.remove(partition, store);
    }

    void remove(TopicPartition partition, ViewProcessor processor) {
        processors.remove(partition, processor);
    }

    @Nullable
    ViewStore store(TopicPartition partition) {
        return stores.get(partition);
    }

    @Nullable
    ViewProcessor processor(TopicPartition partition) {
        return processors.get(partition);
    }

    /** How far each shard that is being served has applied its partition. */
    Map<TopicPartition, Long> positions() {
        Map<TopicPartition, Long> positions = new HashMap<>();
        processors.forEach((partition, processor) -> positions.put(partition, processor.position()));
        return positions;
    }

    /** Sends reads elsewhere at once, even if Streams takes long to stop. */
    void stopServing() {
        processors.values().forEach(ViewProcessor::stopServing);
    }

    /** Notes that a task's directory must be deleted before the next run. */
    void invalidate(Path taskDirectory) {
        invalid.add(taskDirectory);
    }

    /** Only once Streams has stopped. Each directory is moved first, so that a crash cannot leave a part of it in use. */
    void deleteInvalid(Path trash) throws IOException {
        Utils.delete(trash.toFile());
        for (Path directory : invalid) {
            if (Files.exists(directory)) {
                Files.move(directory, trash, StandardCopyOption.ATOMIC_MOVE);
                Utils.delete(trash.toFile());
            }
        }
    }
}
