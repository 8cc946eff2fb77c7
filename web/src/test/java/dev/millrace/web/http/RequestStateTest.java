package dev.millrace.web.http;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.slf4j.MDC;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.web.server.MockServerWebExchange;

class RequestStateTest {
    private static RequestState withHeader(String name, String value) {
        return RequestState.of(
                MockServerWebExchange.from(MockServerHttpRequest.get("/").header(name, value)));
    }

    @Test
    void aPlainRequestIdIsKeptAndAnyOtherReplaced() {
        assertThat(withHeader("X-Request-ID", "job:7/a").id()).isEqualTo("job:7/a");
        assertThat(withHeader("X-Request-ID", "a b").id()).matches("[0-9a-f]{16}");
    }

    @Test
    void aTraceIsInTheMdcOnlyWhileItsRequestRuns() {
        String trace = "00-" + "a".repeat(32) + "-" + "b".repeat(16) + "-01";

        assertThat(withHeader("traceparent", trace).<String>withMdc(() -> MDC.get("traceparent")))
                .isEqualTo(trace);
        assertThat(MDC.get("traceparent")).isNull();
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "00-abc",
                "00-00000000000000000000000000000000-bbbbbbbbbbbbbbbb-01",
                "ff-aaaaaaaaaaaaaaaaaaaaaaaaaaaaaaaa-bbbbbbbbbbbbbbbb-01"
            })
    void anInvalidTraceIsDropped(String trace) {
        assertThat(withHeader("traceparent", trace).<String>withMdc(() -> MDC.get("traceparent")))
                .isNull();
    }
}
