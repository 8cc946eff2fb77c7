package dev.millrace.platform.cache;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CacheDirectoriesTest {
    @Test
    void onlyThisHubsEarlierLayoutsAreDeleted(@TempDir Path data) throws IOException {
        CacheDirectories caches = new CacheDirectories(data, "hub");
        Path obsolete = Files.createDirectories(caches.resolve("views", 1).resolve("shard"));
        List<Path> kept = List.of(
                caches.resolve("views"),
                caches.resolve("writer", 1),
                new CacheDirectories(data, "other").resolve("views", 1));
        for (Path directory : kept) {
            Files.createDirectories(directory);
        }
        caches.deleteObsolete("views");
        assertThat(obsolete.getParent()).doesNotExist();
        assertThat(kept).allMatch(Files::isDirectory);
    }
}
