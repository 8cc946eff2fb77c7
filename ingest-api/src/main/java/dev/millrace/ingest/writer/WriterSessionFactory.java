package dev.millrace.ingest.writer;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import org.apache.kafka.common.TopicPartition;

/** Opens writer sessions: fences the previous writer, catches up with the notes, and resumes unfinished merges. */
public final class WriterSessionFactory {

    private final WriterClients clients;
    private final Catalogue catalogue;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final Clock wallClock;

    public WriterSessionFactory(
            WriterClients clients, Catalogue catalogue, HubTopics topics, Watermarks watermarks, Clock wallClock) {
        this.clients = clients;
        this.catalogue = catalogue;
        this.topics = topics;
        this.watermarks = watermarks;
        this.wallClock = wallClock;
    }

    /** {@code onProgress} runs whenever the session makes progress, so that waiting callers do not time out. */
    WriterSession open(int partition, Runnable onProgress) {
        HangingTransactionCheck hanging = clients.hangingTransactionCheck("writer-" + partition);
        TopicPartition notes = topics.writers().get(partition);
        RocksWriterIndex index = clients.index(partition, onProgress);
        Runnable closeOnFailure = index::close;
        try {
            FencedProducer producer = clients.producer(hanging);
            WriterClock clock = new WriterClock(wallClock);
            IndexLoader loader = new IndexLoader(
                    index, clients.replayReader(partition, hanging, onProgress), clock, catalogue, topics);
            MaintenanceScheduler maintenance =
                    new MaintenanceScheduler(partition, catalogue, topics, watermarks, loader, clock);
            RecordSender sender = new RecordSender(producer, topics, notes, wallClock, onProgress);
            WriterSession session = new WriterSession(
                    producer,
                    loader,
                    maintenance,
                    clock,
                    catalogue,
                    () -> new WriterCommit(producer, sender, loader, watermarks));
            closeOnFailure = session::close;

            List<TopicPartition> shared = new ArrayList<>(topics.journal());
            shared.add(topics.links().get(partition));
            hanging.requireNone(shared);
            watermarks.invalidate();
            loader.loadNotes(notes);
            session.restoreClock();
            catalogue.sync();
            maintenance.resumeMerges();
            return session;
        } catch (RuntimeException | Error e) {
            closeOnFailure.run();
            throw e;
        }
    }
}
