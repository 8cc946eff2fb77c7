package dev.millrace.ingest.writer;

import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.LargeWrite;
import dev.millrace.platform.log.FencedProducer;
import dev.millrace.platform.log.HangingTransactionCheck;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.platform.views.ViewShards;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.kafka.common.TopicPartition;

/** Opens writer sessions: fences the previous writer, catches up with the notes, and resumes unfinished merges. */
public final class WriterSessionFactory {

    private final WriterClients clients;
    private final Catalogue catalogue;
    private final HubTopics topics;
    private final Watermarks watermarks;
    private final Clock wallClock;
    private final ViewBacklog backlog;
    private final RestatementTask.CurrentContent views;
    private final BooleanSupplier largeWritesSupported;

    /** @param largeWritesSupported whether no node runs release 1.0, which does not know {@link LargeWrite} */
    public WriterSessionFactory(
            WriterClients clients,
            Catalogue catalogue,
            HubTopics topics,
            Watermarks watermarks,
            Clock wallClock,
            ViewShards shards,
            BooleanSupplier largeWritesSupported) {
        this.backlog = new ViewBacklog(shards, topics);
        this.views = RestatementTask.lookingIn(shards, topics);
        this.largeWritesSupported = largeWritesSupported;
        this.clients = clients;
        this.catalogue = catalogue;
        this.topics = topics;
        this.watermarks = watermarks;
        this.wallClock = wallClock;
    }

    ViewBacklog backlog() {
        return backlog;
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
                    new MaintenanceScheduler(partition, catalogue, topics, watermarks, loader, clock, views);
            RecordSender sender = new RecordSender(producer, topics, notes, wallClock, onProgress);
            Supplier<WriterCommit> commits =
                    () -> new WriterCommit(producer, sender, loader, index, watermarks, backlog);
            LargeWriteLane lane = new LargeWriteLane(
                    partition, catalogue, loader, maintenance, laneSession(partition, loader, commits, onProgress));
            WriterSession session = new WriterSession(producer, loader, maintenance, clock, catalogue, lane, commits);
            closeOnFailure = session::close;

            List<TopicPartition> shared = new ArrayList<>(topics.journal());
            shared.add(topics.links().get(partition));
            shared.add(topics.catalogue());
            hanging.requireNone(shared);
            watermarks.invalidate();
            catalogue.sync();
            lane.fencePredecessor();
            // That may have completed a commit.
            watermarks.invalidate();
            loader.loadNotes(notes);
            session.restoreClock();
            maintenance.resumeTasks();
            lane.resume();
            return session;
        } catch (RuntimeException | Error e) {
            closeOnFailure.run();
            throw e;
        }
    }

    private LargeWriteLane.LaneSession laneSession(
            int partition, IndexLoader loader, Supplier<WriterCommit> commits, Runnable onProgress) {
        TopicPartition notes = topics.writers().get(partition);
        return new LargeWriteLane.LaneSession() {
            @Override
            public WriterCommit begin() {
                return commits.get();
            }

            @Override
            public FencedProducer openProducer(List<TopicPartition> partitions) {
                HangingTransactionCheck hanging = clients.largeWriteCheck(partition);
                FencedProducer producer = clients.producer(hanging);
                try {
                    hanging.requireNone(
                            Stream.concat(partitions.stream(), Stream.of(notes)).toList());
                    return producer;
                } catch (RuntimeException e) {
                    producer.close();
                    throw e;
                }
            }

            @Override
            public WriterCommit beginDeferring(FencedProducer producer) {
                RecordSender sender = new RecordSender(producer, topics, notes, wallClock, onProgress);
                return new DeferringCommit(producer, sender, loader, watermarks, backlog);
            }

            @Override
            public List<Long> derivedEnds() {
                List<TopicPartition> derived = new ArrayList<>(topics.journal());
                derived.add(topics.links().get(partition));
                return Arrays.stream(watermarks.endOffsets(derived)).boxed().toList();
            }

            @Override
            public boolean isSupported() {
                return largeWritesSupported.getAsBoolean();
            }
        };
    }
}
