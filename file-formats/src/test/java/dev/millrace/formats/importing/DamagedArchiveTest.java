package dev.millrace.formats.importing;

import static dev.millrace.formats.importing.TestImport.refusal;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.compress.compressors.CompressorException;
import org.apache.commons.compress.compressors.CompressorStreamFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DamagedArchiveTest {
    private static byte[] pack(String format, String... parts) throws IOException, CompressorException {
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        for (String part : parts) {
            try (OutputStream out = new CompressorStreamFactory().createCompressorOutputStream(format, file)) {
                out.write(part.getBytes(UTF_8));
            }
        }
        return file.toByteArray();
    }

    @ParameterizedTest
    @ValueSource(strings = {"gz", "bzip2", "zstd"})
    void aCutOrADamagedStartInALaterPartIsRefused(String format) throws IOException, CompressorException {
        String first = "id,v\n1," + "ab".repeat(70_000) + "\n";
        int second = pack(format, first).length;
        byte[] whole = pack(format, first, "2,b\n3,c\n");
        assertThat(TestImport.of("csv", whole).entities()).hasSize(3);
        for (int length = second + 1; length < whole.length; length++) {
            byte[] cut = Arrays.copyOf(whole, length);
            assertThat(refusal(() -> TestImport.of("csv", cut))).contains("damaged or cut short");
        }
        for (int at = second; at < second + 3; at++) {
            byte[] damaged = whole.clone();
            damaged[at] = 0;
            assertThat(refusal(() -> TestImport.of("csv", damaged))).contains("damaged or cut short");
        }
    }

    @Test
    void aZipFileThatIsCutOrFailsItsChecksumIsRefused() throws IOException {
        for (byte[] whole : List.of(TestImport.zip("a.csv", "id\n1\n"), TestImport.caseBytes("zeros.xlsx"))) {
            assertThat(refusal(() -> TestImport.of("any", Arrays.copyOf(whole, whole.length - 1))))
                    .contains("damaged");
            whole[new String(whole, ISO_8859_1).lastIndexOf("PK\1\2") + 16] ^= 1;
            assertThat(refusal(() -> TestImport.of("any", whole))).contains("damaged");
        }
    }
}
