package dev.millrace.jobs.sink;

import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.jobs.checkpoint.JobPosition;
import dev.millrace.jobs.stage.JobAccess;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.JobStage;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Dataset;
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

    public DatasetSink(Catalogue catalogue, WriteService writes, ReadService reads, Watermarks watermarks) {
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
    public JobStage<SinkWriter> configure(Json.Obj members) {
        String name = CatalogueNames.check("dataset", members.requiredText("name"));
        return new JobStage<>(
                JobAccess.writing(List.of(name)),
                context -> new DatasetSinkWriter(context, catalogue.stores().get(context.store(), name)));
    }

    private final class DatasetSinkWriter implements SinkWriter {
        private final JobContext context;
        private final Dataset dataset;
        private WriteBatch batch;
        private boolean empty = true;
        private boolean filtersEchoes;

        DatasetSinkWriter(JobContext context, Dataset dataset) {
            this.context = context;
            this.dataset = dataset;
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
        public void write(List<Encoded> entities) {
            JobPosition position = context.checkpoint().position();
            boolean incremental = !position.inFullSync() && position.token() != null;
            (filtersEchoes ? echoFilter().filter(context.store(), dataset, entities, incremental) : entities)
                    .forEach(entity -> batch.put(dataset, entity));
            empty = false;
        }

        @Override
        public void commit(JobPosition next, boolean endsFullSync) {
            JobPosition position = context.checkpoint().position();
            if (empty && next.equals(position)) {
                return;
            }
            try (WriteBatch page = batch) {
                batch = writes.batch(context.store());
                empty = true;
                String fullSyncId = position.fullSyncId();
                if (fullSyncId != null) {
                    page.fullSync(dataset, fullSyncId, position.token() == null, endsFullSync);
                }
                context.checkpoint().saveWith(page, next);
            }
        }

        @Override
        public void complete() {
            if (filtersEchoes) {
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
