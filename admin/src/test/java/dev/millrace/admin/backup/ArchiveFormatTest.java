package dev.millrace.admin.backup;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.jobs.definition.JobDefinitionParser;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonOutput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import dev.millrace.schemas.wire.Encoded;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Writes archives and reads them back. */
class ArchiveFormatTest {
    private static final Instant NOW = Instant.parse("2026-01-31T12:00:00Z");
    private static final long RECORDED = 1_769_860_000_000_000_000L;

    private final ArchiveManifest manifest = ArchiveManifest.empty();
    private final List<Part> parts = new ArrayList<>();
    private final List<ArchiveReader.ArchivedVersion> restored = new ArrayList<>();
    private SpoolFactory spools;

    @BeforeEach
    void describeAHub(@TempDir Path directory) {
        spools = new SpoolFactory(directory, 64 << 20);
        var people = new ArchiveManifest.ArchivedDataset(
                0, "people", Entity.builder("urn:people").build(), Dataset.DatasetSettings.DEFAULT, List.of("urn:"));
        manifest.entries().put("client/ada", Json.object("secret", "hash"));
        manifest.stores()
                .add(new ArchiveManifest.ArchivedStore(
                        "sales",
                        Entity.builder("urn:sales").build(),
                        Map.of("namespace/1", Json.object("namespace", "urn:")),
                        List.of(),
                        List.of(people)));
        add(1, Entity.builder("urn:a").build());
        add(2, Entity.deletion("urn:a"));
    }

    private void add(long version, Entity entity) {
        parts.add(new Part(1, version, Encoded.of(entity).stamp(RECORDED + parts.size())));
    }

    private byte[] write() {
        Iterator<Part> rest = parts.iterator();
        ArchiveWriter writer = new ArchiveWriter(
                manifest,
                consumer -> {
                    consumer.accept(0, rest.next(), null);
                    return rest.hasNext();
                },
                NOW);
        JsonOutput out = new JsonOutput();
        for (boolean more = true; more; ) {
            more = writer.write(out);
        }
        return out.toBytes();
    }

    private String writeText() throws IOException {
        return new String(new GZIPInputStream(new ByteArrayInputStream(write())).readAllBytes(), UTF_8);
    }

    private ArchiveManifest read(byte[] bytes) {
        JobDefinitionParser noJobTypes = new JobDefinitionParser(List.of(), List.of(), List.of());
        try (Spool archive = spools.create()) {
            archive.append(bytes);
            return new ArchiveReader(Limits.DEFAULT, noJobTypes, Clock.fixed(NOW, ZoneOffset.UTC))
                    .read(archive, restored::add);
        }
    }

    @Test
    void anArchiveOfSeveralBuffersIsReadBackUnchanged() {
        IntStream.range(0, 2_000)
                .forEach(i -> add(1, Entity.builder("urn:e" + i).build()));
        assertThat(read(write()).lines()).isEqualTo(manifest.lines());
        assertThat(restored).hasSameSizeAs(parts);
        for (int i = 0; i < parts.size(); i++) {
            assertThat(restored.get(i).version()).isEqualTo(parts.get(i).version());
            assertThat(restored.get(i).entity().json())
                    .isEqualTo(parts.get(i).encoded().json());
        }
    }

    @Test
    void itStartsWithItsFormatAndEndsWithItsCounts() throws IOException {
        assertThat(writeText())
                .startsWith("{\"archive\":\"millrace-backup\",\"format\":1,\"created\":\"2026-01-31T12:00:00Z\"}\n")
                .endsWith("{\"end\":true,\"stores\":1,\"datasets\":1,\"versions\":2}\n");
    }

    @Test
    void anArchiveThatIsCutOffAtAnyByteIsRefused() {
        byte[] archive = write();
        for (int length = 0; length < archive.length; length++) {
            byte[] cut = Arrays.copyOf(archive, length);
            assertThatThrownBy(() -> read(cut), "cut at %d", length).isInstanceOf(Problem.class);
        }
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            millrace-backup     | other               | this is not a whole archive of Millrace
            "format":1          | "format":2          | it has format 2, and this release reads format 1
            client/ada          | login/crm           | line 2 of the archive: an archive cannot hold the entry 'login/crm'
            namespace/1         | job/copy            | line 4 of the archive: an archive cannot hold the entry 'job/copy'
            "partitions":1      | "partitions":65     | line 5 of the archive: the dataset's options are out of range
            "in":0,"version":2  | "in":1,"version":2  | line 7 of the archive: the line is damaged
            "in":0,"version":2  | "in":0,"version":0  | line 7 of the archive: the line is damaged
            1769860000000000001 | 1769870000000000001 | line 7 of the archive: the version was recorded in this hub's future
            "versions":2        | "versions":3        | line 8 of the archive: its last line counts other
            "versions":2}       | "versions":2} {}    | line 9 of the archive: it goes on after its end
            """)
    void aDamagedLineIsRefusedWithItsNumber(String original, String damaged, String message) throws IOException {
        byte[] archive = writeText().replace(original, damaged).getBytes(UTF_8);
        assertThatThrownBy(() -> read(archive)).isInstanceOf(Problem.class).hasMessageContaining(message);
    }

    @Test
    void anArchiveWithoutItsLastLineIsRefused() throws IOException {
        String text = writeText();
        byte[] archive = text.substring(0, text.indexOf("{\"end\"")).getBytes(UTF_8);
        assertThatThrownBy(() -> read(archive)).hasMessage("the archive is cut short after line 7");
    }
}
