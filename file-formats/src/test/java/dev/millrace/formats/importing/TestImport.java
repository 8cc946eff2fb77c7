package dev.millrace.formats.importing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;
import static java.util.function.Function.identity;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.mapping.ColumnSetting;
import dev.millrace.formats.mapping.DateOrder;
import dev.millrace.formats.mapping.DecimalMark;
import dev.millrace.formats.mapping.MappingOptions;
import dev.millrace.formats.table.TableOptions;
import dev.millrace.formats.text.ShortNames;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;

/** The entities and notes of one import. */
record TestImport(List<Entity> entities, List<String> notes) {
    static final String NS = "http://example.org/";

    private static final Set<String> SWITCHES = Set.of("--no-quotes", "--verbatim");

    /** Options spelled as on the command line, since the messages under test suggest them that way. */
    private static final class Flags {
        private final Map<String, List<String>> values = new HashMap<>();

        Flags(String... arguments) {
            for (int i = 0; i < arguments.length; i++) {
                String name = arguments[i];
                values.computeIfAbsent(name, unused -> new ArrayList<>())
                        .add(SWITCHES.contains(name) ? name : arguments[++i]);
            }
        }

        <T> List<T> all(String name, Function<String, T> parse) {
            return requireNonNullElse(values.remove(name), List.<String>of()).stream()
                    .map(parse)
                    .toList();
        }

        <T> T one(String name, Function<String, T> parse, T absent) {
            return all(name, parse).stream().findFirst().orElse(absent);
        }

        <E extends Enum<E>> E choice(String name, Class<E> type, E absent) {
            return one(name, text -> Enum.valueOf(type, text.toUpperCase(Locale.ROOT)), absent);
        }

        ImportOptions options() {
            TableOptions table = new TableOptions(
                    one("--delimiter", identity(), null),
                    one("--no-quotes", unused -> true, false),
                    one("--columns", text -> List.of(text.split(",")), List.of()),
                    one("--header-line", Long::valueOf, 0L),
                    Set.copyOf(all("--skip-lines", Long::valueOf)),
                    one("--verbatim", unused -> true, false),
                    one("--sheet", identity(), null));
            ReadOptions read = new ReadOptions(
                    choice("--format", ImportFormat.class, null),
                    one("--encoding", Charset::forName, null),
                    table,
                    one("--records", identity(), null),
                    one("--base", URI::create, null),
                    all("--context", identity()));
            MappingOptions mapping = new MappingOptions(
                    one("--id", identity(), null),
                    all("--ref", ColumnSetting::parseReference),
                    all("--title", identity()),
                    all("--type", ColumnSetting::parseType),
                    all("--split", ColumnSetting::parseSplit),
                    Set.copyOf(all("--null", identity())),
                    choice("--decimal", DecimalMark.class, null),
                    choice("--date-order", DateOrder.class, null));
            ImportOptions options = new ImportOptions(
                    read,
                    mapping,
                    choice("--repeated-ids", RepeatedIdPolicy.class, null),
                    choice("--empty-ids", EmptyIdPolicy.class, EmptyIdPolicy.STOP));
            assertThat(values).as("unknown flags").isEmpty();
            return options;
        }
    }

    static ImportOptions options(String... arguments) {
        return new Flags(arguments).options();
    }

    static TestImport of(Path file, String... arguments) {
        TestImport imported = new TestImport(new ArrayList<>(), new ArrayList<>());
        try (ScratchDirectory scratch = new ScratchDirectory()) {
            new FileImporter(
                            options(arguments), new ImportTarget(NS, "d", Limits.DEFAULT), scratch, imported.notes::add)
                    .validate(file.toString(), file, (count, fraction) -> {})
                    .read(imported.entities::add);
            return imported;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static TestImport of(String extension, byte[] bytes, String... arguments) {
        try {
            Path file = Files.write(Files.createTempFile("millrace-test", "." + extension), bytes);
            try {
                return of(file, arguments);
            } finally {
                Files.delete(file);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static TestImport of(String extension, String text, String... arguments) {
        return of(extension, text.getBytes(UTF_8), arguments);
    }

    /** The whole message with which an import is refused. */
    static String refusal(Supplier<TestImport> reading) {
        try {
            throw new AssertionError("accepted as " + reading.get().lines());
        } catch (Problem problem) {
            return problem.getMessage() + " " + problem.details();
        }
    }

    static Path dataFile(String name) {
        Path path = Path.of(System.getProperty("millrace.test.data"), name);
        assumeTrue(Files.exists(path), () -> "skipped: " + path.normalize() + " is absent");
        return path;
    }

    /** Each entity on a line, without {@link #NS}. */
    List<String> lines() {
        return entities.stream()
                .map(entity -> text(new Value.Child(entity)).replace(NS, "").replace('"', '\''))
                .toList();
    }

    private static String text(Value value) {
        ShortNames names = new ShortNames(NS);
        if (value instanceof Value.Child child) {
            return (child.entity().id().isEmpty() ? "" : "<" + child.entity().id() + "> ")
                    + child.entity().members().entrySet().stream()
                            .map(member -> names.of(member.getKey()) + ": " + text(member.getValue()))
                            .collect(Collectors.joining(", ", "{", "}"));
        } else if (value instanceof Value.Items list) {
            return list.items().stream().map(TestImport::text).toList().toString();
        } else if (value instanceof Value.Ref ref) {
            return "<" + ref.uri() + ">";
        } else if (value instanceof Value.Typed typed) {
            return typed.lexical() + " (" + names.of(typed.datatype()) + ")";
        } else if (value.string() != null) {
            return "'" + value.string() + "'" + (value instanceof Value.Tagged tagged ? "@" + tagged.language() : "");
        }
        return value instanceof Value.Number number
                ? number.digits()
                : value.toString().toLowerCase(Locale.ROOT);
    }
}
