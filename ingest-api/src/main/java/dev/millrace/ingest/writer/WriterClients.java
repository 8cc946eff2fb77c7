package dev.millrace.ingest.writer;

import dev.millrace.ingest.core.TransactionState;
import dev.millrace.platform.cache.CacheDirectories;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.FencedProducerFactory;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.log.LogReader;
import dev.millrace.platform.log.Watermarks;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.slf4j.LoggerFactory;
import org.springframework.util.FileSystemUtils;

/** Creates the Kafka clients of this node's writers, and locates their indexes on disk. */
public final class WriterClients {

    /** An index of another layout is deleted, and rebuilt from the log. */
    private static final int INDEX_LAYOUT = 3;

    private final KafkaClients kafka;
    private final FencedProducerFactory producers;
    private final Watermarks watermarks;
    private final CacheDirectories directories;
    private final MeterRegistry meters;

    /** A check outlives its writer, so that its findings are still known if the partition returns to this node. */
    private final Map<String, HangingTransactionCheck> checks = new ConcurrentHashMap<>();

    public WriterClients(
            KafkaClients kafka,
            FencedProducerFactory producers,
            Watermarks watermarks,
            CacheDirectories directories,
            MeterRegistry meters) {
        this.kafka = kafka;
        this.producers = producers;
        this.watermarks = watermarks;
        this.directories = directories;
        this.meters = meters;
    }

    boolean brokerIsEmbedded() {
        return kafka.embedded();
    }

    HangingTransactionCheck hangingTransactionCheck(String writer) {
        return checks.computeIfAbsent(writer, producers::hangingCheck);
    }

    /** The check for the second transactional id of a writer; see {@link LargeWriteLane}. */
    HangingTransactionCheck largeWriteCheck(int partition) {
        return hangingTransactionCheck("writer-" + partition + "-large");
    }

    /** A producer that has fenced every earlier one with the check's transactional id. */
    FencedProducer producer(HangingTransactionCheck hanging) {
        return producers.open(hanging);
    }

    ReplayReader replayReader(int partition, HangingTransactionCheck hanging, Runnable onProgress) {
        LogReader reader = kafka.reader(
                "writer-" + partition, Map.of("fetch.max.wait.ms", 2, "max.poll.records", TransactionState.STEP_SIZE));
        return new ReplayReader(partition, reader, hanging, largeWriteCheck(partition), watermarks, meters, onProgress);
    }

    RocksWriterIndex index(int partition, Runnable onProgress) {
        return new RocksWriterIndex(indexDirectory(INDEX_LAYOUT).resolve(Integer.toString(partition)), onProgress);
    }

    void deleteObsoleteIndexes() {
        for (int layout = 1; layout < INDEX_LAYOUT; layout++) {
            delete(indexDirectory(layout));
        }
    }

    private static void delete(Path obsolete) {
        try {
            FileSystemUtils.deleteRecursively(obsolete);
        } catch (IOException e) {
            LoggerFactory.getLogger(WriterClients.class)
                    .warn("{} is no longer used, and cannot be deleted: {}", obsolete, e.toString());
        }
    }

    private Path indexDirectory(int layout) {
        return directories.resolve("writer", layout);
    }
}
