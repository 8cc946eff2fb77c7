package dev.millrace.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.json.TextInput;
import dev.millrace.schemas.problem.Limits;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/** Keeps a token as the only line of a file. */
record FileTokenStore(Path path) implements TokenStore {
    @Override
    public @Nullable String load() {
        try (InputStream file = Files.newInputStream(path);
                InputStream text = TextInput.utf8(file, Limits.DEFAULT)) {
            String token = new String(text.readAllBytes(), UTF_8).strip();
            if (!token.matches("[A-Za-z0-9]*")) {
                throw new IOException(path + " holds something other than a feed's token");
            }
            return token.isEmpty() ? null : token;
        } catch (NoSuchFileException absent) {
            if (!Files.isDirectory(requireNonNull(path.getParent()))) {
                throw new UncheckedIOException(absent);
            }
            return null;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @Override
    public void save(String token) {
        Path next = path.resolveSibling(path.getFileName() + ".next");
        try {
            Files.writeString(
                    next,
                    token + "\n",
                    StandardOpenOption.CREATE,
                    StandardOpenOption.TRUNCATE_EXISTING,
                    StandardOpenOption.WRITE,
                    StandardOpenOption.DSYNC);
            Files.move(next, path, StandardCopyOption.ATOMIC_MOVE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
