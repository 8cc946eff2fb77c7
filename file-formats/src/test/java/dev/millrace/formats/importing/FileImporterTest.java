package dev.millrace.formats.importing;

import static dev.millrace.formats.importing.TestImport.NS;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class FileImporterTest {
    private final ScratchDirectory scratch = new ScratchDirectory();

    @AfterEach
    void deleteScratch() {
        scratch.close();
    }

    private ValidatedImport upload(String csv, Limits limits, String... flags) throws IOException {
        return new FileImporter(TestImport.options(flags), new ImportTarget(NS, "d", limits), scratch, note -> {})
                .validate("upload.csv", new ByteArrayInputStream(csv.getBytes(UTF_8)), (count, fraction) -> {});
    }

    @Test
    void aStreamIsCountedAndCanBeReadAgainAfterAPreview() throws IOException {
        ValidatedImport file = upload(
                "id,v\na,1\n,2\nb,3\na,4\nc,5\n", Limits.DEFAULT, "--empty-ids", "skip", "--repeated-ids", "first");

        assertThat(file.entityCount()).isEqualTo(3);
        assertThat(file.skipped()).isEqualTo(new SkippedRows(1, 1));
        assertThat(file.preview(1)).extracting(Entity::id).containsExactly(NS + "d/a");
        assertThat(file.preview(9)).extracting(Entity::id).containsExactly(NS + "d/a", NS + "d/b", NS + "d/c");
    }

    @Test
    void theTargetsLimitsApplyToEachEntityButNotToTheFile() throws IOException {
        Limits limits = new Limits(10, 1_000, 100, 50, 10);

        assertThat(upload("id,v\na,1\nb,2\nc,3\n", limits).entityCount()).isEqualTo(3);
        assertThatThrownBy(() -> upload("id,v\na,1\n" + "b".repeat(50) + ",2\n", limits))
                .isInstanceOfSatisfying(
                        Problem.class,
                        problem -> assertThat(problem.details().get(FileImporter.DETAIL_LINES))
                                .asString()
                                .contains("line 3", "max-uri-bytes"));
    }

    @Test
    void rowOptionsAreRefusedForAFileOfTriples() {
        assertThatThrownBy(() -> TestImport.of("ttl", "<a> <b> <c> .", "--repeated-ids", "last"))
                .hasMessageContaining("are for tables and plain JSON");
    }
}
