package dev.millrace.app.importing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.millrace.app.cli.EntityViews;
import dev.millrace.app.cli.ProgressBar;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import picocli.CommandLine;
import picocli.CommandLine.Mixin;

/** What an import with some flags would send, with no hub. */
record Imported(List<Entity> entities, List<String> notes) {
    static final String NS = "http://example.org/";

    static final class Flags {
        @Mixin
        ReadOptions reading = new ReadOptions();

        @Mixin
        MappingOptions mapping = new MappingOptions();
    }

    static Imported of(Path file, String... arguments) {
        Flags flags = new Flags();
        new CommandLine(flags).setCaseInsensitiveEnumValuesAllowed(true).parseArgs(arguments);
        Imported imported = new Imported(new ArrayList<>(), new ArrayList<>());
        try (Workspace workspace = new Workspace()) {
            InputFile input = InputFile.open(file.toString(), flags.reading.encoding, workspace, imported.notes::add);
            EntitySource source = new FileEntities(
                            flags.reading, flags.mapping, NS, "d", workspace, imported.notes::add)
                    .open(input, new ProgressBar("", false));
            source.check(EntityCheck::check);
            source.read(imported.entities::add);
            return imported;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    static Imported of(String extension, byte[] bytes, String... arguments) {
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

    static Imported of(String extension, String text, String... arguments) {
        return of(extension, text.getBytes(UTF_8), arguments);
    }

    /** The whole message with which an import is refused. */
    static String refusal(Supplier<Imported> reading) {
        try {
            throw new AssertionError("accepted as " + reading.get().lines());
        } catch (Problem problem) {
            return problem.getMessage() + " " + problem.details();
        }
    }

    static Path real(String name) {
        Path path = Path.of(System.getProperty("millrace.test.data"), name);
        assumeTrue(Files.exists(path), () -> "skipped: " + path.normalize() + " is absent");
        return path;
    }

    /** Each entity on a line, without {@link #NS}. */
    List<String> lines() {
        EntityViews views = new EntityViews(NS);
        return entities.stream()
                .map(entity ->
                        views.text(new Value.Child(entity)).replace(NS, "").replace('"', '\''))
                .toList();
    }
}
