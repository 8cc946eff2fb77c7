package dev.millrace.files;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.importing.FileImporter;
import dev.millrace.formats.importing.FileOutline;
import dev.millrace.formats.importing.ImportTarget;
import dev.millrace.formats.importing.ValidatedImport;
import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.roundtrip.ExactNote;
import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.manage.ManagementService;
import dev.millrace.ingest.submit.WriteBatch;
import dev.millrace.ingest.submit.WriteService;
import dev.millrace.platform.catalogue.Catalogue;
import dev.millrace.platform.catalogue.CatalogueNames;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.DeletionLimit;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.views.ReadScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.web.access.Action;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import io.micrometer.core.instrument.MeterRegistry;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Imports the body of a request. The whole file is validated, and then stored in one transaction. */
final class ImportRoute {
    private static final int MAX_PREVIEW_BYTES = 1 << 20;

    private final FileWorkspace workspace;
    private final WriteService writes;
    private final ManagementService management;
    private final ReadService reads;
    private final Catalogue catalogue;
    private final MeterRegistry meters;

    ImportRoute(
            FileWorkspace workspace,
            WriteService writes,
            ManagementService management,
            ReadService reads,
            Catalogue catalogue,
            MeterRegistry meters) {
        this.workspace = workspace;
        this.writes = writes;
        this.management = management;
        this.reads = reads;
        this.catalogue = catalogue;
        this.meters = meters;
    }

    Reply handle(RequestContext call) {
        String name = call.path("dataset");
        call.caller().require(Action.WRITE, call.storeName(), name);
        Store store = call.store();
        ImportRequest request = ImportRequest.of(call);
        boolean missing = request.create()
                && !name.equals(Dataset.CORE)
                && catalogue.stores().datasets(store).stream()
                        .noneMatch(other -> other.name().equals(name));
        if (missing) {
            call.caller().require(Action.ADMIN, store.name(), CatalogueNames.check("dataset", name));
        }
        Dataset dataset = missing ? null : call.dataset(Action.WRITE);
        List<String> notes = new ArrayList<>();
        try (ScratchDirectory scratch = workspace.open()) {
            ImportTarget target = new ImportTarget(
                    requireNonNullElse(request.namespace(), store.defaultNamespace()), name, call.limits());
            FileImporter importer = new FileImporter(request.options(), target, scratch, notes::add);
            ValidatedImport source = validate(call, request, importer, notes);
            FileOutline outline = requireNonNull(importer.outline());
            JsonOutput reply = new JsonOutput().raw('{');
            if (request.dryRun()) {
                dryRun(call, request, source, dataset, scratch, reply, notes);
                reply.members(describe(outline));
                noteSearch(call, source, dataset, "would cover", notes);
            } else {
                reply.members(store(call, request, source, dataset, notes))
                        .members(Json.object("format", outline.format().label()));
                meters.counter(
                                "millrace.files",
                                "direction",
                                "import",
                                "format",
                                outline.format().label())
                        .increment();
            }
            reply.members(Json.object(
                    "skipped", source.skipped().emptyId() + source.skipped().repeatedId(), "notes", notes));
            return Reply.bytes(Reply.JSON, reply.raw('}').toBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A refusal carries what was detected, as the user needs that to choose other options. */
    private static ValidatedImport validate(
            RequestContext call, ImportRequest request, FileImporter importer, List<String> notes) throws IOException {
        try (InputStream body = call.unmeteredBody()) {
            ValidatedImport source = importer.validate(request.fileName(), body, (count, fraction) -> {});
            if (request.fullSync() && !request.allowEmpty()) {
                source.requireRecords();
            }
            return source;
        } catch (Problem problem) {
            MemoryLease.check();
            Map<String, Object> details = new HashMap<>(problem.details());
            details.put("notes", notes);
            FileOutline outline = importer.outline();
            if (outline != null) {
                describe(outline).members().forEach(member -> details.put(member.name(), member.value()));
            }
            throw new Problem(problem.kind(), "nothing was imported: " + problem.getMessage(), details);
        }
    }

    private static Json.Obj describe(FileOutline outline) {
        return Json.object("format", outline.format().label(), "columns", outline.columns(), "rows", outline.rows());
    }

    /** The comparison reveals what the dataset holds, so it needs the grant to read. */
    private void dryRun(
            RequestContext call,
            ImportRequest request,
            ValidatedImport source,
            @Nullable Dataset dataset,
            ScratchDirectory scratch,
            JsonOutput reply,
            List<String> notes)
            throws IOException {
        List<Json> entities = new ArrayList<>();
        for (Entity entity : source.preview(request.limit(), MAX_PREVIEW_BYTES)) {
            MemoryLease.hold(Footprint.of(Encoded.of(entity)));
            entities.add(ExactNote.of(entity));
        }
        reply.members(Json.object("dryRun", true, "received", source.entityCount()));
        if (dataset == null || call.caller().may(Action.READ, call.storeName(), dataset.name())) {
            ReadScope scope = dataset == null
                    ? null
                    : new ReadScope(List.of(call.store()), new long[] {dataset.id()}, call.readBarrier());
            ImportForecast forecast = ImportForecast.of(source, request.fullSync(), reads, scope, scratch);
            reply.members(forecast.json());
            if (request.fullSync() && dataset != null) {
                Stream.of(request.maxDeleted(), dataset.options().maxDeleted())
                        .filter(Objects::nonNull)
                        .min(Comparator.naturalOrder())
                        .filter(forecast::deletesMoreThan)
                        .ifPresent(limit -> notes.add("The import would be refused, as it deletes more than "
                                + DeletionLimit.format(limit) + " of the dataset (the limit maxDeleted)."));
            }
        }
        reply.members(Json.object("entities", entities));
    }

    private Json.Obj store(
            RequestContext call,
            ImportRequest request,
            ValidatedImport source,
            @Nullable Dataset existing,
            List<String> notes)
            throws IOException {
        Store store = call.store();
        Dataset dataset = existing != null
                ? existing
                : management.createDataset(store, call.path("dataset"), null, Dataset.DatasetSettings.DEFAULT);
        WriteResult result;
        try (WriteBatch batch = writes.batch(store).requireDataset(dataset)) {
            if (request.fullSync()) {
                batch.fullSync(dataset, UUID.randomUUID().toString(), true, true)
                        .maxDeleted(request.maxDeleted());
            }
            source.read(entity -> batch.put(dataset, entity));
            result = batch.commit();
        }
        MemoryLease.forbidRestart();
        ValidatedImport.SearchColumn column = source.searchColumn();
        if (column != null && noteSearch(call, source, dataset, "now covers", notes)) {
            try {
                management.update(
                        store,
                        dataset,
                        old -> old.options().search().isEmpty()
                                ? old.withOptions(old.options().withSearch(List.of(column.property())))
                                : old);
            } catch (Problem failed) {
                // The file is stored, so the request must not fail.
                notes.set(
                        notes.size() - 1,
                        "Search does not cover the column " + Problem.quote(column.name()) + ": " + failed.getMessage()
                                + ".");
            }
        }
        return Json.object(
                "created",
                existing == null,
                "received",
                result.received(),
                "changed",
                result.changed(),
                "unchanged",
                result.unchanged(),
                "deleted",
                result.deleted());
    }

    /** Returns whether search is to cover the column that names the rows. That changes a setting, so it needs admin. */
    private static boolean noteSearch(
            RequestContext call, ValidatedImport source, @Nullable Dataset dataset, String verb, List<String> notes) {
        ValidatedImport.SearchColumn column = source.searchColumn();
        if (column == null || (dataset != null && !dataset.options().search().isEmpty())) {
            return false;
        }
        boolean allowed = call.caller().may(Action.ADMIN, call.storeName(), call.path("dataset"));
        notes.add("Search " + (allowed ? verb : "does not cover") + " the column " + Problem.quote(column.name())
                + (allowed
                        ? ", as no title was chosen."
                        : ", as that needs the grant admin; --title makes it the title."));
        return allowed;
    }
}
