package dev.millrace.sync.log;

import static dev.millrace.sync.log.InMemoryLog.chunk;
import static dev.millrace.sync.log.InMemoryLog.partition;
import static dev.millrace.sync.log.InMemoryLog.record;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class LogChunkTest {

    @Test
    void anOffsetInAGapFindsTheNextRecord() {
        LogChunk chunk = chunk(0, 0, 10, 2, 3, 7);
        assertThat(LongStream.of(0, 2, 4, 7, 8).map(chunk::indexOf)).containsExactly(0L, 0L, 2L, 2L, 3L);
        assertThat(chunk.part(InMemoryLog.DATASET, 2).encoded().id()).isEqualTo("urn:0:7");
    }

    @Test
    void eachFormatIsRenderedOnce() {
        LogChunk chunk = chunk(0, 0, 2, 0, 1);
        LogChunk.RenderedChunk first = chunk.rendered("keys", (out, index) -> out.raw(chunk.key(index)));
        assertThat(chunk.rendered("keys", (out, index) -> out.raw('x'))).isSameAs(first);
        assertThat(first.ends()).containsExactly(7, 14);
        assertThat(chunk.rendered("other", (out, index) -> out.raw('x')).bytes())
                .asString(UTF_8)
                .isEqualTo("xx");
    }

    @Test
    void aRecordOfANewerFormatFailsItsReadersButNotTheFetch() {
        var newer = record(0, 0);
        newer.headers().remove("format").add("format", "2".getBytes(UTF_8));
        LogChunk chunk = new LogChunk(partition(0), 0, 1, List.of(newer));
        assertThatThrownBy(() -> chunk.value(0)).isInstanceOf(Problem.class);
    }
}
