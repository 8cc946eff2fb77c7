package dev.millrace.admin.backup;

import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.sync.log.ChunkReader;
import dev.millrace.sync.log.LogChunk;
import java.util.List;
import org.apache.kafka.common.TopicPartition;
import org.jspecify.annotations.Nullable;

/** Reads the journal and the dataset topics for a backup, through the cache and the consumers of the feeds. */
public final class BackupLog {
    /** One record of a chunk. */
    record ChunkRecord(LogChunk chunk, int index) {}

    private final HubTopics topics;
    private final Watermarks watermarks;
    private final ChunkReader chunks;

    public BackupLog(HubTopics topics, Watermarks watermarks, ChunkReader chunks) {
        this.topics = topics;
        this.watermarks = watermarks;
        this.chunks = chunks;
    }

    List<TopicPartition> journal() {
        return topics.journal();
    }

    /** {@code check} runs while the cursor waits for Kafka, and ends the wait by throwing. */
    PartitionCursor open(TopicPartition partition, Runnable check) {
        return new PartitionCursor(partition, check);
    }

    /** Reads one partition from its beginning, up to the end that it had when the cursor was opened. */
    final class PartitionCursor {
        private final TopicPartition partition;
        private final Runnable check;
        private long end;
        private long offset;
        private int index;
        private @Nullable LogChunk chunk;

        private PartitionCursor(TopicPartition partition, Runnable check) {
            this.partition = partition;
            this.check = check;
            extend();
        }

        /** Moves the end up to the partition's current end, and returns whether it moved. */
        boolean extend() {
            long before = end;
            end = Math.max(end, watermarks.endOffsets(List.of(partition))[0]);
            return end > before;
        }

        /** Drops the chunk. */
        void suspend() {
            chunk = null;
        }

        /** The record that {@link #next} has just returned, or null if compaction has removed it since {@link #suspend}. */
        @Nullable
        ChunkRecord at(long returned) {
            if (chunk == null) {
                chunk = chunks.read(partition, returned, check);
                index = chunk.indexOf(offset);
            }
            int found = chunk.indexOf(returned);
            return found < chunk.indexOf(returned + 1) ? new ChunkRecord(chunk, found) : null;
        }

        @Nullable
        ChunkRecord next() {
            while (offset < end) {
                if (chunk == null) {
                    chunk = chunks.read(partition, offset, check);
                    index = chunk.indexOf(offset);
                }
                if (index < chunk.indexOf(end)) {
                    offset = chunk.offset(index) + 1;
                    return new ChunkRecord(chunk, index++);
                }
                offset = Math.min(end, chunk.to());
                chunk = null;
            }
            return null;
        }
    }
}
