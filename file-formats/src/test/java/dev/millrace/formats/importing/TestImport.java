package dev.millrace.formats.importing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.formats.text.JsonText;
import dev.millrace.formats.text.ShortNames;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;

/** The entities and notes of one import. */
record TestImport(List<Entity> entities, List<String> notes) {
    static final String NS = "http://example.org/";

    private static final Set<String> SWITCHES = Set.of("--no-quotes", "--verbatim", "--ditto", "--no-metadata");

    /** Options spelled as on the command line, since the messages under test suggest them that way. */
    static ImportOptions options(String... arguments) {
        Map<String, List<String>> values = new HashMap<>();
        for (int i = 0; i < arguments.length; i++) {
            String name = arguments[i];
            values.computeIfAbsent(name, unused -> new ArrayList<>())
                    .add(SWITCHES.contains(name) ? "" : arguments[++i]);
        }
        ImportParameters parameters = new ImportParameters(values);
        ImportOptions options = parameters.options();
        parameters.refuseUnknown();
        return options;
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

    /** One of the small files among the test resources. */
    static TestImport ofCase(String name, String... arguments) {
        return of(name, caseBytes(name), arguments);
    }

    static byte[] caseBytes(String name) {
        try (InputStream in = requireNonNull(TestImport.class.getResourceAsStream("/cases/" + name), name)) {
            return in.readAllBytes();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A zip archive of alternating names and texts. */
    static byte[] zip(String... namesAndTexts) throws IOException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        try (ZipOutputStream zip = new ZipOutputStream(file)) {
            for (int i = 0; i < namesAndTexts.length; i += 2) {
                zip.putNextEntry(new ZipEntry(namesAndTexts[i]));
                zip.write(namesAndTexts[i + 1].getBytes(UTF_8));
            }
        }
        return file.toByteArray();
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
        } else if (value instanceof Value.Opaque opaque) {
            return "json " + JsonText.of(opaque.json());
        } else if (value.string() != null) {
            return "'" + value.string() + "'" + (value instanceof Value.Tagged tagged ? "@" + tagged.language() : "");
        }
        return value instanceof Value.Number number
                ? number.digits()
                : value.toString().toLowerCase(Locale.ROOT);
    }
}
