package dev.millrace.app.importing;

import dev.millrace.app.cli.ProgressBar;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.EntityReader;
import java.io.IOException;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;

/** Chooses the reader for a file. */
record FileEntities(
        ReadOptions reading,
        MappingOptions mapping,
        String namespace,
        String dataset,
        Workspace workspace,
        Consumer<String> notes) {
    EntitySource open(InputFile file, ProgressBar bar) throws IOException {
        FileFormat format = reading.format != null
                ? reading.format
                : FileFormat.of(file, mapping.id != null || reading.records != null);
        if ((format == FileFormat.XLSX) != file.isWorkbook()) {
            throw Problem.invalid(
                    file.isWorkbook()
                            ? "this is a workbook or a zip archive, whatever --format says"
                            : "this is not an xlsx workbook");
        }
        return switch (format) {
            case CSV, TSV, XLSX, JSON, JSONL -> rows(file, format);
            case UDA, WOD -> titled(entities(file, format == FileFormat.UDA ? Dialect.UDA : Dialect.WOD));
            case TURTLE, NTRIPLES, JSONLD -> titled(triples(file, format, bar));
        };
    }

    private EntitySource rows(InputFile file, FileFormat format) throws IOException {
        RowMapping rowMapping = new RowMapping(mapping, namespace, dataset);
        List<String> wanted = rowMapping.idColumns();
        Rows rows =
                switch (format) {
                    case JSON, JSONL -> new JsonRows(file, reading.records, wanted, notes);
                    case XLSX ->
                        new TableRows(
                                new Workbook(file.unzipped(), workspace).sheet(reading, wanted),
                                reading,
                                wanted,
                                notes);
                    default ->
                        new TableRows(
                                DelimitedText.of(file, format == FileFormat.TSV, reading, wanted),
                                reading,
                                wanted,
                                notes);
                };
        return new RowEntities(rows, rowMapping, mapping, format == FileFormat.JSONL, workspace, notes);
    }

    private EntitySource entities(InputFile file, Dialect dialect) {
        refuseRowFlags();
        return sink -> new EntityReader(
                        dialect, new Context(namespace, EntityCheck.LIMITS), (entity, etag) -> sink.accept(entity))
                .readDocument(file.utf8());
    }

    private EntitySource triples(InputFile file, FileFormat format, ProgressBar bar) throws IOException {
        refuseRowFlags();
        if (reading.base != null && !reading.base.isAbsolute()) {
            throw Problem.invalid("--base must be an absolute URI");
        }
        String base = reading.base != null ? reading.base.toString() : namespace + UriTemplate.encode(dataset) + "/";
        TripleGroups groups = new TripleGroups(workspace, namespace + ".well-known/genid/" + file.digest() + "-");
        Runnable progress = () -> {
            if (groups.count() % 1024 == 0) {
                bar.show(groups.count(), file.fraction());
            }
        };
        if (format == FileFormat.JSONLD) {
            new JsonLdReader(base, reading.contexts, groups, progress).read(file, notes);
        } else {
            TurtleReader.read(file, format == FileFormat.NTRIPLES, base, groups, progress, notes);
        }
        return groups::read;
    }

    private void refuseRowFlags() {
        if (mapping.forRows()) {
            throw Problem.invalid(
                    "this file has ids, references and types of its own; --id, --ref, --type, --split, --null and --repeated-ids are for tables and plain JSON");
        }
    }

    /** Here {@code --title} names a property, by its URI or by the end of it. */
    private EntitySource titled(EntitySource source) {
        if (mapping.titles.isEmpty()) {
            return source;
        }
        return sink -> {
            Set<String> unseen = new TreeSet<>(mapping.titles);
            source.read(entity -> {
                Entity.Builder titled = entity.toBuilder();
                entity.props()
                        .forEach((name, value) -> mapping.titles.forEach(title -> {
                            String local = Cells.isUri(title) ? title : title.substring(title.indexOf(':') + 1);
                            if (name.equals(local) || name.endsWith("/" + local) || name.endsWith("#" + local)) {
                                titled.put(Vocabulary.TITLE, value);
                                unseen.remove(title);
                            }
                        }));
                sink.accept(titled.build());
            });
            if (!unseen.isEmpty()) {
                throw Problem.invalid("--title: no entity has the property "
                        + Problem.quote(unseen.iterator().next()));
            }
        };
    }
}
