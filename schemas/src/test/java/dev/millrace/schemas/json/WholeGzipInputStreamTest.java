package dev.millrace.schemas.json;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WholeGzipInputStreamTest {
    private static byte[] members(String... texts) throws IOException {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        for (String text : texts) {
            try (GZIPOutputStream member = new GZIPOutputStream(all)) {
                member.write(text.getBytes(UTF_8));
            }
        }
        return all.toByteArray();
    }

    private static String read(byte[] data) throws IOException {
        return new String(new WholeGzipInputStream(new ByteArrayInputStream(data)).readAllBytes(), UTF_8);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 10, 256, 70_000})
    void everyMemberIsReadWithOrWithoutPadding(int size) throws IOException {
        byte[] data = members("first", "x".repeat(size));
        assertThat(read(data))
                .isEqualTo(read(Arrays.copyOf(data, data.length + 512)))
                .hasSize(5 + size);
    }

    @Test
    void aCutAnywhereInALaterMemberIsAnError() throws IOException {
        byte[] data = members("first", "second");
        for (int length = members("first").length + 1; length < data.length; length++) {
            byte[] cut = Arrays.copyOf(data, length);
            assertThatThrownBy(() -> read(cut), "cut at %d", length).isInstanceOf(IOException.class);
        }
    }
}
