package dev.millrace.processor;

import dev.millrace.processor.view.ShardServer;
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

/** The open stores and processors by partition, through which the consumers and the supervisor reach them. */
final class OpenShards {
    private final Map<TopicPartition, ViewStateStore> stores = new ConcurrentHashMap<>();
    private final Map<TopicPartition, ViewProcessor> processors = new ConcurrentHashMap<>();
    private final Set<Path> invalid = ConcurrentHashMap.newKeySet();

    void add(TopicPartition partition, ViewStateStore store) {
        stores.put(partition, store);
    }

    void add(TopicPartition partition, ViewProcessor processor) {
        processors.put(partition, processor);
    }

    void remove(TopicPartition partition, ViewStateStore store) {
        stores.remove(partition, store);
    }

    void remove(TopicPartition partition, ViewProcessor processor) {
        processors.remove(partition, processor);
    }

    @Nullable
    ViewStateStore store(TopicPartition partition) {
        return stores.get(partition);
    }

    @Nullable
    ViewProcessor processor(TopicPartition partition) {
        return processors.get(partition);
    }

    /** How far each shard that is being served has applied its partition. */
    Map<TopicPartition, Long> positions() {
        Map<TopicPartition, Long> positions = new HashMap<>();
        processors.forEach((partition, processor) -> {
            ShardServer<?> server = processor.server();
            if (server.isServing()) {
                positions.put(partition, server.position().get());
            }
        });
        return positions;
    }

    /** Stops serving reads at once, even if Streams takes long to stop. */
    void stopServing() {
        processors.values().forEach(processor -> processor.server().stop());
    }

    /** Marks a task's directory for deletion before the next start. */
    void invalidate(Path taskDirectory) {
        invalid.add(taskDirectory);
    }

    /**
     * Forgets the shards of a Streams instance that has stopped, and deletes the invalid ones. Each directory is moved first,
     * so that a crash cannot leave a part of it in use.
     */
    void reset(Path trash) throws IOException {
        stores.clear();
        processors.clear();
        Utils.delete(trash.toFile());
        for (Path directory : invalid) {
            if (Files.exists(directory)) {
                Files.move(directory, trash, StandardCopyOption.ATOMIC_MOVE);
                Utils.delete(trash.toFile());
            }
        }
        invalid.clear();
    }
}
