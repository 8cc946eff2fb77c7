package dev.millrace.admin.verify;

import dev.millrace.admin.verify.Fact.Source;
import dev.millrace.ingest.write.Writer;
import dev.millrace.ingest.write.Writes;
import dev.millrace.platform.views.IdentityShard;
import dev.millrace.platform.views.Shards;
import dev.millrace.platform.views.SubjectShard.Page;
import dev.millrace.platform.views.SubjectShard.PartDigest;
import dev.millrace.platform.views.Within;
import java.util.List;
import java.util.function.Function;

/** Collects the facts of the writers' indexes and the views, from whichever nodes hold them. */
final class CacheFacts {
    private static final int PAGE_SIZE = 5_000;
    /** Comes before all parts, as no id is empty. */
    private static final PartDigest START = new PartDigest("", 0, Fact.NONE);

    private final Writes writes;
    private final Shards shards;
    private final LiveReads live;
    private final ScratchStore scratch;
    private final ReportStream report;

    CacheFacts(Writes writes, Shards shards, LiveReads live, ScratchStore scratch, ReportStream report) {
        this.writes = writes;
        this.shards = shards;
        this.live = live;
        this.scratch = scratch;
        this.report = report;
    }

    void readIndex(DatasetCut cut) {
        for (var page = indexPage(cut, "");
                !page.isEmpty();
                page = indexPage(cut, page.get(page.size() - 1).id())) {
            for (Writer.IndexEntry entry : page) {
                Fact fact = Fact.of(Source.INDEX, entry.version(), entry.digest(), entry.linksDigest());
                scratch.add(cut.dataset().id(), entry.id(), fact);
            }
            report.advance(page.size());
        }
    }

    List<Writer.IndexEntry> indexPage(DatasetCut cut, String after) {
        return live.retrying(() -> {
            live.check(cut.dataset());
            return writes.indexEntries(cut.store(), cut.dataset(), after);
        });
    }

    /** Each shard first applies its partition of the journal up to that partition's end. */
    void readSubjects(DatasetCut cut, long[] journalEnds) {
        long dataset = cut.dataset().id();
        for (int i = 0; i < journalEnds.length; i++) {
            int partition = i;
            Within within = new Within(journalEnds[i], new long[] {dataset});
            readParts(
                    dataset,
                    Source.VIEW_CURRENT,
                    after -> shards.subjects().read(partition, shard -> shard.digests(within, after.id(), PAGE_SIZE)));
            if (cut.dataset().options().history()) {
                readParts(
                        dataset,
                        Source.VIEW_VERSION,
                        after -> shards.subjects()
                                .read(
                                        partition,
                                        shard -> shard.historyDigests(within, after.id(), after.version(), PAGE_SIZE)));
            }
        }
    }

    private void readParts(long dataset, Source source, Function<PartDigest, Page<PartDigest>> pageAfter) {
        PartDigest last = START;
        for (boolean more = true; more; ) {
            PartDigest after = last;
            Page<PartDigest> page = live.retrying(() -> pageAfter.apply(after));
            for (PartDigest part : page.items()) {
                scratch.add(dataset, part.id(), Fact.of(source, part.version(), part.digest(), Fact.NONE));
                last = part;
            }
            report.advance(page.items().size());
            more = page.more();
        }
    }

    void readIdentities(int partition, Within within) {
        for (byte[] next = Fact.NONE; next != null; ) {
            byte[] from = next;
            IdentityShard.LinkPage page = live.retrying(
                    () -> shards.identities().read(partition, shard -> shard.linkDigests(within, from, PAGE_SIZE)));
            for (IdentityShard.LinkDigest link : page.items()) {
                scratch.add(link.dataset(), link.id(), Fact.of(Source.LINKS_VIEW, 0, Fact.NONE, link.digest()));
            }
            report.advance(page.items().size());
            next = page.next();
        }
    }
}
