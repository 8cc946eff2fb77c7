package dev.millrace.schemas.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class JsonInputTest {
    private static Json parse(byte[] bytes) {
        return JsonInput.parse(new ByteArrayInputStream(bytes), Limits.DEFAULT);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void everyUnicodeEncodingReadsAlikeWithOrWithoutAMarkOrGzip(String encoding) throws IOException {
        String text = "Žluťoučký 😀".repeat(5_000);
        for (String mark : List.of("", "\uFEFF")) {
            byte[] plain = (mark + "[\"" + text + "\"]").getBytes(Charset.forName(encoding));
            ByteArrayOutputStream zipped = new ByteArrayOutputStream();
            try (GZIPOutputStream out = new GZIPOutputStream(zipped)) {
                out.write(plain);
            }

            assertThat(parse(plain)).isEqualTo(Json.of(List.of(text)));
            assertThat(parse(zipped.toByteArray())).isEqualTo(Json.of(List.of(text)));
            assertThatThrownBy(() -> parse(Arrays.copyOf(zipped.toByteArray(), zipped.size() - 3)))
                    .hasMessageContaining("gzip");
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"e9", "c080", "eda080", "f5808080", "e282"})
    void bytesThatAreNotUtf8AreRefusedWithTheirPlace(String hex) {
        byte[] bytes = new JsonOutput()
                .raw("[\n \"ab")
                .raw(HexFormat.of().parseHex(hex))
                .raw("\"]")
                .toBytes();

        assertThatThrownBy(() -> parse(bytes)).hasMessageContaining("invalid UTF-8 at byte 7 (line 2, column 5)");
    }

    @ParameterizedTest
    @ValueSource(strings = {"[1,\n]", "[1\n", "{\"a\":\nNaN}", "[1]\n[2]", "[\n// note\n]", "{\n\"a\"", "[\n\"a"})
    void malformedJsonIsRefusedWithItsLine(String text) {
        assertThatThrownBy(() -> parse(text.getBytes(UTF_8)))
                .isInstanceOf(Problem.class)
                .hasMessageContaining("line 2")
                .hasMessageNotContaining("Feature");
    }
}
