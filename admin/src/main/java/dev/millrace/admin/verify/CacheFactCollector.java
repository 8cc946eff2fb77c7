package dev.millrace.admin.verify;

import dev.millrace.admin.verify.EntityFact.FactSource;
import dev.millrace.ingest.submit.StoreWriterApi;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.ShardScope;
import dev.millrace.platform.views.SubjectShard.PartDigest;
import dev.millrace.platform.views.SubjectShard.ShardPage;
import dev.millrace.platform.views.ViewShards;
import java.util.List;
import java.util.function.Function;

/** Collects the facts of the writers' indexes and the views, from whichever nodes own them. */
final class CacheFactCollector {
    /** The lower bound of a first page. It sorts before all ids, as none is empty. */
    static final String BEFORE_FIRST_ID = "";

    private static final int PAGE_SIZE = 5_000;
    private static final PartDigest BEFORE_FIRST_PART = new PartDigest(BEFORE_FIRST_ID, 0, EntityFact.NONE);

    private final WriteService writes;
    private final ViewShards shards;
    private final VerifyRetrier retrier;
    private final ScratchStore scratch;
    private final VerifyReportStream report;

    CacheFactCollector(
            WriteService writes,
            ViewShards shards,
            VerifyRetrier retrier,
            ScratchStore scratch,
            VerifyReportStream report) {
        this.writes = writes;
        this.shards = shards;
        this.retrier = retrier;
        this.scratch = scratch;
        this.report = report;
    }

    void readIndex(DatasetCut cut) {
        for (var page = indexPage(cut, BEFORE_FIRST_ID);
                !page.isEmpty();
                page = indexPage(cut, page.get(page.size() - 1).id())) {
            for (StoreWriterApi.IndexEntry entry : page) {
                EntityFact fact = EntityFact.of(FactSource.INDEX, entry.version(), entry.digest(), entry.linksDigest());
                scratch.add(cut.dataset().id(), entry.id(), fact);
            }
            report.advance(page.size());
        }
    }

    List<StoreWriterApi.IndexEntry> indexPage(DatasetCut cut, String after) {
        return retrier.withRetries(() -> {
            retrier.check(cut.dataset());
            return writes.indexEntries(cut.store(), cut.dataset(), after);
        });
    }

    /** Each shard first applies its partition of the journal up to that partition's end. */
    void readSubjects(DatasetCut cut, long[] journalEnds) {
        long dataset = cut.dataset().id();
        for (int i = 0; i < journalEnds.length; i++) {
            int partition = i;
            ShardScope within = new ShardScope(journalEnds[i], new long[] {dataset});
            readParts(
                    dataset,
                    FactSource.VIEW_CURRENT,
                    after -> shards.subjects().read(partition, shard -> shard.digests(within, after.id(), PAGE_SIZE)));
            if (cut.dataset().options().history()) {
                readParts(
                        dataset,
                        FactSource.VIEW_VERSION,
                        after -> shards.subjects()
                                .read(
                                        partition,
                                        shard -> shard.historyDigests(within, after.id(), after.version(), PAGE_SIZE)));
            }
        }
    }

    private void readParts(long dataset, FactSource source, Function<PartDigest, ShardPage<PartDigest>> pageAfter) {
        PartDigest last = BEFORE_FIRST_PART;
        for (boolean more = true; more; ) {
            PartDigest after = last;
            ShardPage<PartDigest> page = retrier.withRetries(() -> pageAfter.apply(after));
            for (PartDigest part : page.items()) {
                scratch.add(dataset, part.id(), EntityFact.of(source, part.version(), part.digest(), EntityFact.NONE));
                last = part;
            }
            report.advance(page.items().size());
            more = page.more();
        }
    }

    void readIdentities(int partition, ShardScope within) {
        for (byte[] next = EntityFact.NONE; next != null; ) {
            byte[] from = next;
            IdentityShard.LinkPage page = retrier.withRetries(
                    () -> shards.identities().read(partition, shard -> shard.linkDigests(within, from, PAGE_SIZE)));
            for (IdentityShard.LinkDigest link : page.items()) {
                scratch.add(
                        link.dataset(),
                        link.id(),
                        EntityFact.of(FactSource.LINKS_VIEW, 0, EntityFact.NONE, link.digest()));
            }
            report.advance(page.items().size());
            next = page.next();
        }
    }
}
