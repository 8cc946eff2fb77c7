package dev.millrace.app.importing;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.app.cli.Failures;
import dev.millrace.app.cli.Terminal;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;

/** The entities of rows. Its check reports the faults of many rows at once, each with its line. */
final class RowEntities implements EntitySource {
    private static final int MOST_FAULTS = 20;

    /** Where an id was first seen, and the number of the row that is imported for it. */
    private record Seen(long line, long chosen) {
        static Seen parse(String text) {
            int space = text.indexOf(' ');
            return new Seen(Long.parseLong(text.substring(0, space)), Long.parseLong(text.substring(space + 1)));
        }

        String text() {
            return line + " " + chosen;
        }
    }

    private final Rows rows;
    private final RowMapping mapping;
    private final MappingOptions options;
    private final MappingOptions.RepeatedIds policy;
    private final ScratchIndex ids;
    private final Consumer<String> notes;
    private final List<String> faults = new ArrayList<>();
    private final List<Long> emptyLines = new ArrayList<>();
    private final Map<String, List<Long>> repeatedLines = new LinkedHashMap<>();
    private long faulty;
    private long empty;
    private long repeated;
    private long number;

    RowEntities(
            Rows rows,
            RowMapping mapping,
            MappingOptions options,
            boolean stream,
            Workspace workspace,
            Consumer<String> notes) {
        this.rows = rows;
        this.mapping = mapping;
        this.options = options;
        this.policy = requireNonNullElse(
                options.repeatedIds, stream ? MappingOptions.RepeatedIds.VERSIONS : MappingOptions.RepeatedIds.STOP);
        this.ids = workspace.newIndex();
        this.notes = notes;
    }

    @Override
    public void check(Consumer<Entity> sink) throws IOException {
        List<Column> unseen = new ArrayList<>(mapping.named());
        List<String> columns = rows.columns();
        if (columns != null) {
            unseen.removeIf(column -> columns.stream().anyMatch(column::is));
            refuseMissing(unseen, columns);
        }
        mapping.survey(rows);
        List<String> members = new ArrayList<>();
        rows.read(row -> {
            if (++number == 1) {
                row.cells().members().forEach(member -> members.add(member.name()));
            }
            unseen.removeIf(column -> !column.values(row.cells()).isEmpty()
                    || row.cells().members().stream().anyMatch(member -> column.is(member.name())));
            try {
                check(row, sink);
            } catch (Problem problem) {
                faulty++;
                remember(faults, "line " + row.line() + ": " + problem.getMessage());
            }
        });
        if (number > 0) {
            refuseMissing(unseen, members);
        }
        report();
    }

    private void refuseMissing(List<Column> missing, List<String> present) {
        if (missing.isEmpty()) {
            return;
        }
        String name = missing.get(0).name();
        throw Problem.invalid((options.id == null && name.equals("id")
                        ? "there is no column 'id'; say what makes a row's id, as in --id 'https://example.org/thing/{COLUMN}', or number the rows with --id '{#}'"
                        : "there is no column " + Problem.quote(name))
                + ". The columns are "
                + present.stream().limit(100).map(Problem::quote).collect(Collectors.joining(", "))
                + (rows.columns() == null
                        ? ""
                        : "; if those are not the header, see --columns, --header-line and --delimiter"));
    }

    private void check(Rows.Row row, Consumer<Entity> sink) {
        String id = mapping.id(row, number);
        if (id == null) {
            empty++;
            remember(emptyLines, row.line());
            return;
        }
        String before = ids.get(id);
        if (before == null) {
            ids.put(id, new Seen(row.line(), number).text());
        } else {
            repeated++;
            long first = Seen.parse(before).line();
            if (repeatedLines.size() < MOST_FAULTS || repeatedLines.containsKey(id)) {
                remember(repeatedLines.computeIfAbsent(id, unused -> new ArrayList<>(List.of(first))), row.line());
            }
            if (policy == MappingOptions.RepeatedIds.LAST) {
                ids.put(id, new Seen(first, number).text());
            }
        }
        sink.accept(mapping.entity(id, row, number));
    }

    private static <T> void remember(List<T> some, T another) {
        if (some.size() < MOST_FAULTS) {
            some.add(another);
        }
    }

    private void report() {
        List<String> all = new ArrayList<>(faults);
        if (faulty > faults.size()) {
            all.add("and " + Terminal.count(faulty - faults.size(), "more row", "more rows") + " with a fault");
        }
        all.addAll(mapping.doubts());
        if (empty > 0 && options.emptyIds == MappingOptions.EmptyIds.STOP) {
            all.add(Terminal.count(empty, "row has", "rows have") + " an empty id: " + lines(emptyLines)
                    + "; --empty-ids skip leaves such rows out");
        }
        if (repeated > 0 && policy == MappingOptions.RepeatedIds.STOP) {
            repeatedLines.forEach((id, lines) -> all.add("the id " + Problem.quote(id) + " is on " + lines(lines)));
            all.add(Terminal.count(repeated, "row repeats", "rows repeat")
                    + " an id; choose another --id, or say what to keep with --repeated-ids first, last or versions");
        }
        if (!all.isEmpty()) {
            throw new Problem(
                    Problem.Kind.INVALID, "some rows cannot be imported as they are", Map.of(Failures.LINES, all));
        }
        if (repeated > 0 && policy == MappingOptions.RepeatedIds.VERSIONS) {
            notes.accept(Terminal.count(repeated, "record repeats", "records repeat")
                    + " an id, as a later version of its entity.");
        }
    }

    private static String lines(List<Long> lines) {
        return (lines.size() == 1 ? "line " : "lines ")
                + lines.stream().map(String::valueOf).collect(Collectors.joining(", "))
                + (lines.size() == MOST_FAULTS ? ", ..." : "");
    }

    @Override
    public Skipped skipped() {
        return new Skipped(policy == MappingOptions.RepeatedIds.VERSIONS ? 0 : repeated, empty);
    }

    @Override
    public void read(Consumer<Entity> sink) throws IOException {
        boolean choosing = skipped().repeated() > 0;
        number = 0;
        rows.read(row -> {
            String id = mapping.id(row, ++number);
            if (id != null
                    && (!choosing || Seen.parse(requireNonNull(ids.get(id))).chosen() == number)) {
                sink.accept(mapping.entity(id, row, number));
            }
        });
    }
}
