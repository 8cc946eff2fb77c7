package dev.millrace.formats.importing;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.input.ScratchIndex;
import dev.millrace.formats.mapping.ColumnSelector;
import dev.millrace.formats.mapping.RowMapping;
import dev.millrace.formats.mapping.RowSource;
import dev.millrace.formats.text.Quantities;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The entities of mapped rows. Validation reports the errors of many rows at once, each with its line. */
final class RowEntitySource implements EntitySource {
    private static final int MAX_REPORTED_ERRORS = 20;

    /** The line on which an id first occurs, and the number of the row that is imported for it. */
    private record IdOccurrence(long line, long keptRow) {
        static IdOccurrence parse(String text) {
            int space = text.indexOf(' ');
            return new IdOccurrence(
                    Long.parseLong(text.substring(0, space)), Long.parseLong(text.substring(space + 1)));
        }

        String text() {
            return line + " " + keptRow;
        }
    }

    private final RowSource rows;
    private final RowMapping mapping;
    private final ImportOptions options;
    private final RepeatedIdPolicy policy;
    private final ScratchIndex ids;
    private final Consumer<String> notes;
    private final List<String> errors = new ArrayList<>();
    private final List<Long> emptyLines = new ArrayList<>();
    private final Map<String, List<Long>> repeatedLines = new LinkedHashMap<>();
    private long errorCount;
    private long emptyCount;
    private long repeatedCount;
    private long rowNumber;

    RowEntitySource(
            RowSource rows,
            RowMapping mapping,
            ImportOptions options,
            ImportFormat format,
            ScratchDirectory scratch,
            Consumer<String> notes) {
        this.rows = rows;
        this.mapping = mapping;
        this.options = options;
        this.policy = requireNonNullElse(
                options.repeatedIds(),
                format == ImportFormat.JSONL ? RepeatedIdPolicy.VERSIONS : RepeatedIdPolicy.STOP);
        this.ids = scratch.newIndex();
        this.notes = notes;
    }

    @Override
    public void validate(Consumer<Entity> sink) throws IOException {
        List<ColumnSelector> unseen = new ArrayList<>(mapping.referencedColumns());
        List<String> columns = rows.columns();
        if (columns != null) {
            unseen.removeIf(column -> columns.stream().anyMatch(column::matches));
            refuseMissing(unseen, columns);
        }
        mapping.inferFormats(rows);
        List<String> members = new ArrayList<>();
        rows.read(row -> {
            if (++rowNumber == 1) {
                row.cells().members().forEach(member -> members.add(member.name()));
            }
            unseen.removeIf(column -> !column.values(row.cells()).isEmpty()
                    || row.cells().members().stream().anyMatch(member -> column.matches(member.name())));
            try {
                validateRow(row, sink);
            } catch (Problem problem) {
                if (problem.kind() == Problem.Kind.OVERLOADED
                        || "memory-budget".equals(problem.details().get("limit"))) {
                    throw problem;
                }
                errorCount++;
                addCapped(errors, "line " + row.line() + ": " + problem.getMessage());
            }
        });
        if (rowNumber > 0) {
            refuseMissing(unseen, members);
        }
        report();
        mapping.notes().forEach(notes);
        String whyEmpty = rowNumber == 0
                ? rows.whyEmpty()
                : rowNumber == emptyCount
                        ? "every row's id is empty; choose another --id, or number the rows with --id '{#}'"
                        : null;
        if (whyEmpty != null) {
            throw Problem.invalid("the file has rows, but none gives an entity: " + whyEmpty);
        }
    }

    private void refuseMissing(List<ColumnSelector> missing, List<String> present) {
        if (missing.isEmpty()) {
            return;
        }
        String name = missing.get(0).name();
        throw Problem.invalid((options.mapping().id() == null && name.equals("id")
                        ? "there is no column 'id'; say what makes a row's id, as in --id 'https://example.org/thing/{COLUMN}', or number the rows with --id '{#}'"
                        : "there is no column " + Problem.quote(name))
                + ". The columns are "
                + present.stream().limit(100).map(Problem::quote).collect(Collectors.joining(", "))
                + (rows.columns() == null
                        ? ""
                        : "; if those are not the header, see --columns, --header-line and --delimiter"));
    }

    private void validateRow(RowSource.SourceRow row, Consumer<Entity> sink) {
        String id = mapping.id(row.cells(), rowNumber);
        if (id == null) {
            emptyCount++;
            addCapped(emptyLines, row.line());
            return;
        }
        String before = ids.get(id);
        if (before == null) {
            ids.put(id, new IdOccurrence(row.line(), rowNumber).text());
        } else {
            repeatedCount++;
            long first = IdOccurrence.parse(before).line();
            if (repeatedLines.size() < MAX_REPORTED_ERRORS || repeatedLines.containsKey(id)) {
                addCapped(repeatedLines.computeIfAbsent(id, unused -> new ArrayList<>(List.of(first))), row.line());
            }
            if (policy == RepeatedIdPolicy.LAST) {
                ids.put(id, new IdOccurrence(first, rowNumber).text());
            }
        }
        sink.accept(mapping.entity(id, row.cells(), rowNumber));
    }

    private static <T> void addCapped(List<T> list, T item) {
        if (list.size() < MAX_REPORTED_ERRORS) {
            list.add(item);
        }
    }

    private void report() {
        List<String> all = new ArrayList<>(errors);
        if (errorCount > errors.size()) {
            all.add("and " + Quantities.count(errorCount - errors.size(), "more row", "more rows") + " with a fault");
        }
        all.addAll(mapping.ambiguities());
        if (emptyCount > 0 && options.emptyIds() == EmptyIdPolicy.STOP) {
            all.add(Quantities.count(emptyCount, "row has", "rows have") + " an empty id: " + lines(emptyLines)
                    + "; --empty-ids skip leaves such rows out");
        }
        if (repeatedCount > 0 && policy == RepeatedIdPolicy.STOP) {
            repeatedLines.forEach((id, lines) -> all.add("the id " + Problem.quote(id) + " is on " + lines(lines)));
            all.add(Quantities.count(repeatedCount, "row repeats", "rows repeat")
                    + " an id; choose another --id, or say what to keep with --repeated-ids first, last or versions");
        }
        if (!all.isEmpty()) {
            throw new Problem(
                    Problem.Kind.INVALID,
                    "some rows cannot be imported as they are",
                    Map.of(FileImporter.DETAIL_LINES, all));
        }
        if (repeatedCount > 0 && policy == RepeatedIdPolicy.VERSIONS) {
            notes.accept(Quantities.count(repeatedCount, "record repeats", "records repeat")
                    + " an id, as a later version of its entity.");
        }
    }

    private static String lines(List<Long> lines) {
        return (lines.size() == 1 ? "line " : "lines ")
                + lines.stream().map(String::valueOf).collect(Collectors.joining(", "))
                + (lines.size() == MAX_REPORTED_ERRORS ? ", ..." : "");
    }

    @Override
    public SkippedRows skipped() {
        return new SkippedRows(policy == RepeatedIdPolicy.VERSIONS ? 0 : repeatedCount, emptyCount);
    }

    @Override
    public void read(Consumer<Entity> sink) throws IOException {
        boolean deduplicate = skipped().repeatedId() > 0;
        rowNumber = 0;
        rows.read(row -> {
            String id = mapping.id(row.cells(), ++rowNumber);
            if (id != null
                    && (!deduplicate
                            || IdOccurrence.parse(requireNonNull(ids.get(id))).keptRow() == rowNumber)) {
                sink.accept(mapping.entity(id, row.cells(), rowNumber));
            }
        });
    }
}
