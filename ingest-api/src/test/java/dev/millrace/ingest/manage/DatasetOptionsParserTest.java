package dev.millrace.ingest.manage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Context;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class DatasetOptionsParserTest {

    @Test
    void anEmptyBodyGivesTheDefaults() {
        assertThat(parse(Json.Obj.EMPTY)).isEqualTo(Dataset.DatasetSettings.DEFAULT);
    }

    @ParameterizedTest
    @CsvSource({"0ms, PT0S", "90s, PT1M30S", "5 m, PT5M", "12h, PT12H", "7d, P7D", "P1DT1H, PT25H"})
    void aReplayWindowHasAShortAndAnIsoForm(String text, Duration expected) {
        assertThat(parse(Json.object("ReplayWindow", text)).replayWindow()).isEqualTo(expected);
    }

    @ParameterizedTest
    @CsvSource({"a week, must be a duration", "-PT1S, must be from 0", "36501d, must be from 0"})
    void anInvalidReplayWindowIsRejected(String text, String message) {
        assertThatThrownBy(() -> parse(Json.object("replayWindow", text)))
                .isInstanceOf(Problem.class)
                .hasMessageContaining(message);
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 65})
    void partitionsAreFromOneToSixtyFour(int partitions) {
        assertThatThrownBy(() -> parse(Json.object("partitions", partitions))).hasMessageContaining("from 1 to 64");
    }

    private static Dataset.DatasetSettings parse(Json.Obj body) {
        return DatasetOptionsParser.read(body, new Context("urn:test:", Limits.DEFAULT));
    }
}
