package dev.millrace.query.read;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.entity.SameAs;
import dev.millrace.schemas.problem.Problem;
import org.jspecify.annotations.Nullable;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SameAsParameterTest {
    @ParameterizedTest
    @CsvSource({", NONE", "false, NONE", "TRUE, OUTGOING", "Both, BOTH"})
    void ignoresCaseAndDefaultsToNone(@Nullable String value, SameAs expected) {
        assertThat(SameAsParameter.parse(value)).isEqualTo(expected);
    }

    @Test
    void anotherValueIsRefusedWithTheChoices() {
        assertThatThrownBy(() -> SameAsParameter.parse("yes"))
                .isInstanceOf(Problem.class)
                .hasMessageContaining("true, false or both");
    }
}
