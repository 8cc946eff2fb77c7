package dev.millrace.admin.verify;

import dev.millrace.ingest.core.EntityRepair;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.HubTopics;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.ViewShards;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.ObjLongConsumer;
import java.util.stream.Collectors;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;

/**
 * Reads and compares some stores once, while writes go on. The order of the steps is what rules out false alarms:
 *
 * <ol>
 *   <li>Take the ends of the dataset topics as the cut, then a checkpoint, which waits for the writer's open transaction.
 *   <li>Read the indexes, the views, the journal and the links. Each now has everything from before the cut, and maybe more.
 *   <li>Read the dataset topics up to new ends. They show which entities were written after the cut, and those are skipped.
 * </ol>
 */
final class VerificationPass implements AutoCloseable {
    /** A foreign producer may have written millions of records. All are counted. */
    private static final int MAX_FOREIGN_LISTED_PER_TOPIC = 100;

    /** What a pass found. {@code differences} has the number of differing entities for the id of each store. */
    record PassResult(long datasets, long entities, long skipped, long foreign, Map<Long, Long> differences) {
        long totalDifferences() {
            return differences.values().stream().mapToLong(Long::longValue).sum();
        }
    }

    private final Catalogue catalogue;
    private final WriteService writes;
    private final VerifyLog log;
    private final HubTopics topics;
    private final TopicScanner scanner;
    private final ScratchStore scratch;
    private final VerifyReportStream report;
    private final VerifyRetrier retrier;
    private final CacheFactCollector caches;
    private final TopicFactCollector facts;
    private final SortedMap<Long, DatasetCut> cuts = new TreeMap<>();
    private final Map<String, Long> foreignByTopic = new HashMap<>();
    private final Map<Long, Long> differences = new LinkedHashMap<>();
    private long datasets;
    private long entities;
    private long skipped;

    VerificationPass(
            Catalogue catalogue,
            WriteService writes,
            ViewShards shards,
            VerifyLog log,
            ScratchStore scratch,
            VerifyReportStream report) {
        this.catalogue = catalogue;
        this.writes = writes;
        this.log = log;
        this.topics = log.topics();
        this.scratch = scratch;
        this.report = report;
        this.retrier = new VerifyRetrier(catalogue, report);
        this.caches = new CacheFactCollector(writes, shards, retrier, scratch, report);
        this.facts = new TopicFactCollector(topics, cuts, scratch, this::reportForeign);
        this.scanner = log.openScanner();
    }

    PassResult verify(List<Store> stores) {
        report.beginPhase("starting");
        retrier.syncCatalogue();
        stores.forEach(this::takeCut);
        long[] journalEnds = ends(topics.journal());
        long[] linkEnds = ends(topics.links());
        readCaches(journalEnds, linkEnds);
        readTopics(journalEnds, linkEnds);
        report.beginPhase("comparing");
        // A dataset's deletion is in the catalogue before anything of it is erased.
        retrier.syncCatalogue();
        forEachDataset(this::compare);
        long foreign =
                foreignByTopic.values().stream().mapToLong(Long::longValue).sum();
        return new PassResult(datasets, entities, skipped, foreign, differences);
    }

    private void takeCut(Store store) {
        differences.put(store.id(), 0L);
        Map<Dataset, long[]> offsets = new LinkedHashMap<>();
        for (Dataset dataset : catalogue.stores().datasets(store)) {
            retrier.unlessDeleted(dataset, () -> offsets.put(dataset, ends(dataset.partitions())));
        }
        if (!offsets.isEmpty()) {
            long time = checkpoint(store, List.copyOf(offsets.keySet()));
            offsets.forEach((dataset, ends) -> cuts.put(dataset.id(), new DatasetCut(store, dataset, ends, time)));
        }
    }

    private long checkpoint(Store store, List<Dataset> storeDatasets) {
        return retrier.withRetries(() -> writes.checkpoint(store, storeDatasets));
    }

    private long[] ends(List<TopicPartition> partitions) {
        try {
            return retrier.withRetries(() -> log.highWatermarks(partitions));
        } catch (UnknownTopicOrPartitionException e) {
            throw Problem.unavailable("the topic " + partitions.get(0).topic() + " is missing");
        }
    }

    private void readCaches(long[] journalEnds, long[] linkEnds) {
        report.beginPhase("index");
        forEachDataset(caches::readIndex);
        report.beginPhase("views");
        forEachDataset(cut -> caches.readSubjects(cut, journalEnds));
        cuts.values().stream()
                .collect(Collectors.groupingBy(
                        cut -> topics.storePartition(cut.store().id())))
                .forEach((partition, partitionCuts) -> {
                    long[] ids = partitionCuts.stream()
                            .mapToLong(cut -> cut.dataset().id())
                            .toArray();
                    caches.readIdentities(partition, new ShardScope(linkEnds[partition], ids));
                });
    }

    private void readTopics(long[] journalEnds, long[] linkEnds) {
        Runnable check = () -> report.advance(0);
        report.beginPhase("journal");
        scan(topics.journal(), journalEnds, check, facts::addJournal);
        report.beginPhase("links");
        scan(topics.links(), linkEnds, check, facts::addLinks);
        report.beginPhase("topics");
        for (List<TopicPartition> own : List.of(topics.writers(), List.of(topics.catalogue()))) {
            scan(own, ends(own), check, facts::checkOrigin);
        }
        forEachDataset(cut -> {
            List<TopicPartition> partitions = cut.dataset().partitions();
            scan(
                    partitions,
                    ends(partitions),
                    () -> retrier.check(cut.dataset()),
                    record -> facts.addChange(cut, record));
        });
    }

    private void scan(
            List<TopicPartition> partitions,
            long[] ends,
            Runnable check,
            Consumer<ConsumerRecord<byte[], byte[]>> action) {
        for (int i = 0; i < ends.length; i++) {
            scanner.scan(partitions.get(i), ends[i], check, record -> {
                action.accept(record);
                report.advance(1);
            });
        }
    }

    private void reportForeign(ConsumerRecord<?, ?> record) {
        if (foreignByTopic.merge(record.topic(), 1L, Long::sum) <= MAX_FOREIGN_LISTED_PER_TOPIC && report.pass() == 1) {
            report.send(Json.object(
                    "type", "foreign",
                    "topic", record.topic(),
                    "partition", record.partition(),
                    "offset", record.offset()));
        }
    }

    private void compare(DatasetCut cut) {
        Dataset dataset = cut.dataset();
        ReplayWindowCheck window = log.replayWindowCheck(dataset, facts.clockLead(dataset.id()));
        DatasetComparison comparison = new DatasetComparison(
                dataset.options().history(),
                recorded -> retrier.withRetries(() -> window.covers(recorded)),
                after -> caches.indexPage(cut, after),
                (id, step) -> scratch.add(dataset.id(), id, step),
                (id, difference) -> {
                    differences.merge(cut.store().id(), 1L, Long::sum);
                    report.send(difference.json(report.pass(), cut.store().name(), dataset.name(), id));
                });
        scratch.forEachFact(dataset.id(), (id, fact) -> {
            comparison.add(id, fact);
            report.advance(1);
        });
        comparison.finish();
        datasets++;
        entities += comparison.compared();
        skipped += comparison.skipped();
    }

    /** Repairs what {@link #verify} found, and reports how many versions of each kind were written. */
    void repair(ObjLongConsumer<EntityRepair.RepairKind> written) {
        report.beginPhase("repairing");
        forEachDataset(cut -> {
            try (DatasetRepair repair = new DatasetRepair(cut, topics, scanner, writes, retrier, written)) {
                scratch.forEachRepair(cut.dataset().id(), (id, step) -> {
                    repair.add(id, step);
                    report.advance(1);
                });
                repair.commit();
            }
        });
    }

    private void forEachDataset(Consumer<DatasetCut> action) {
        cuts.values().forEach(cut -> retrier.unlessDeleted(cut.dataset(), () -> action.accept(cut)));
    }

    @Override
    public void close() {
        scanner.close();
    }
}
