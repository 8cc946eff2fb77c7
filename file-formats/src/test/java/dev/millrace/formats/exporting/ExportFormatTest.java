package dev.millrace.formats.exporting;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.formats.input.ScratchDirectory;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Vocabulary;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExportFormatTest {
    private static final String NS = "http://example.org/";

    private static String csv(Entity... entities) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        try (ScratchDirectory scratch = new ScratchDirectory();
                EntityFileWriter writer =
                        ExportFormat.CSV.open(new ExportTarget(out, null, "d.csv", NS, "d", scratch, note -> {}))) {
            for (Entity entity : entities) {
                writer.add(entity);
            }
            writer.finish();
        }
        return out.toString(UTF_8);
    }

    @ParameterizedTest
    @CsvSource({
        "a.CSV.gz,CSV",
        "a.ttl,NTRIPLES",
        "x.nq,NQUADS",
        "a.xlsx,XLSX",
        "a.csv.zip,CSV",
        "a.jsonl,NDJSON",
        "a.csv.json,UDA",
        "-,UDA"
    })
    void theExtensionSelectsTheFormat(String name, ExportFormat format) {
        assertThat(ExportFormat.ofFileName(name)).isEqualTo(format);
    }

    @Test
    void anExtensionThatWouldMisleadIsRefused() {
        assertThatThrownBy(() -> ExportFormat.ofFileName("a.parquet")).hasMessageContaining("--format takes");
    }

    @Test
    void csvHasAColumnForEveryPropertyOfAnyEntity() throws IOException {
        assertThat(csv(
                        Entity.builder("urn:a").text(NS + "id", "7").build(),
                        Entity.builder("urn:b").text(Vocabulary.TITLE, "B").build()))
                .isEqualTo("\uFEFFuri,wod:title,id\r\nurn:a,,7\r\nurn:b,B,\r\n");
    }

    @Test
    void csvEscapesFormulasButNotNegativeNumbers() throws IOException {
        assertThat(csv(Entity.builder("urn:a")
                        .text(NS + "a", "=1+1")
                        .text(NS + "b", "-5")
                        .text(NS + "c", "-x")
                        .build()))
                .endsWith("urn:a,'=1+1,-5,'-x\r\n");
    }
}
