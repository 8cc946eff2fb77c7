package dev.millrace.jobs.sink;

import dev.millrace.ingest.core.Origin;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.jobs.checkpoint.JobPosition;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.jobs.stage.SinkCheck;
import dev.millrace.jobs.stage.SourceEntity;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Peer;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.log.Watermarks;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.util.List;

/** A dataset of the job's store. A page and the position after it are committed in one transaction. */
public final class DatasetSink implements JobSink {
    private final Catalogue catalogue;
    private final WriteService writes;
    private final ReadService reads;
    private final Watermarks watermarks;
    private final PeerLinks peers;

    public DatasetSink(
            Catalogue catalogue, WriteService writes, ReadService reads, Watermarks watermarks, PeerLinks peers) {
        this.peers = peers;
        this.catalogue = catalogue;
        this.writes = writes;
        this.reads = reads;
        this.watermarks = watermarks;
    }

    @Override
    public String type() {
        return "DatasetSink";
    }

    @Override
    public List<String> members() {
        return List.of("Name");
    }

    @Override
    public JobStage<SinkWriter> configure(Json.Obj members) {
        String name = CatalogueNames.check("dataset", members.requiredText("name"));
        return new JobStage<>(
                JobAccess.writing(List.of(name)),
                context -> new DatasetSinkWriter(context, catalogue.stores().get(context.store(), name)));
    }

    private final class DatasetSinkWriter implements SinkWriter {
        private final JobContext context;
        private final Dataset dataset;
        private final Peer peer;
        private WriteBatch batch;
        private boolean empty = true;
        private boolean filtersEchoes;

        DatasetSinkWriter(JobContext context, Dataset dataset) {
            this.context = context;
            this.dataset = dataset;
            this.peer = peers.describe(context.store(), dataset, null);
            context.replication().setSink(peer, dataset.name());
            this.batch = writes.batch(context.store());
        }

        @Override
        public String identity() {
            return Long.toString(dataset.id());
        }

        @Override
        public void expectReplicas() {
            filtersEchoes = true;
        }

        @Override
        public void write(List<SourceEntity> entities) {
            empty = false;
            if (context.replication().keepsOrigins()) {
                entities.forEach(copy -> batch.copy(
                        dataset,
                        copy.entity(),
                        copy.origin() == null ? null : copy.origin().renaming(peer.dataset(), Origin.HERE)));
                return;
            }
            JobPosition position = context.checkpoint().position();
            boolean incremental = !position.inFullSync() && position.token() != null;
            List<Encoded> plain = entities.stream().map(SourceEntity::entity).toList();
            (filtersEchoes ? echoFilter().filter(context.store(), dataset, plain, incremental) : plain)
                    .forEach(entity -> batch.put(dataset, entity));
        }

        @Override
        public void commit(JobPosition next, boolean endsFullSync) {
            JobPosition position = context.checkpoint().position();
            if (endsFullSync && !empty) {
                // If the end is refused, the last page must still have been stored.
                commitPage(new JobPosition(next.pipelineId(), next.token(), position.fullSyncId()), false);
            }
            if (!empty || !context.checkpoint().isSaved(next)) {
                commitPage(next, endsFullSync);
            }
        }

        private void commitPage(JobPosition next, boolean endsFullSync) {
            JobPosition position = context.checkpoint().position();
            try (WriteBatch page = batch) {
                batch = writes.batch(context.store());
                empty = true;
                String fullSyncId = position.fullSyncId();
                if (fullSyncId != null) {
                    page.fullSync(dataset, fullSyncId, position.token() == null, endsFullSync)
                            .maxDeleted(context.maxDeleted());
                }
                page.byJob(context.replication().jobWrite(context.jobId()))
                        .readAs(context.replication().sourceFormat());
                context.replication().count(context.checkpoint().saveWith(page, next));
            }
        }

        @Override
        public void complete() {
            Store store = context.store();
            SinkCheck.of(context.cache()).set(() -> {
                Dataset now = catalogue.stores().find(store, dataset.name());
                return now != null && now.id() != dataset.id();
            });
            if (filtersEchoes && !context.replication().keepsOrigins()) {
                echoFilter().updateBaseline(context.store(), dataset);
            }
        }

        @Override
        public boolean isFullSyncLost(Problem failure) {
            return failure.kind() == Problem.Kind.GONE
                    || (failure.kind() == Problem.Kind.CONFLICT
                            && failure.details().isEmpty());
        }

        private EchoFilter echoFilter() {
            return context.cache().get(EchoFilter.class, () -> new EchoFilter(reads, watermarks));
        }

        @Override
        public void close() {
            batch.close();
        }
    }
}
