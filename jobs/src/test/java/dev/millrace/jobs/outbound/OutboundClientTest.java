package dev.millrace.jobs.outbound;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import java.util.List;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class OutboundClientTest {
    @ParameterizedTest
    @CsvSource(
            delimiter = '|',
            value = {"120 | PT2M", "Wed, 21 Oct 2026 07:29:00 GMT | PT1M", "999999999 | PT24H", "soon |"})
    void retryAfterIsSecondsOrADateOnTheServersClock(String header, Duration delay) {
        assertThat(OutboundClient.retryAfter(List.of(header), List.of("Wed, 21 Oct 2026 07:28:00 GMT")))
                .isEqualTo(delay);
    }
}
