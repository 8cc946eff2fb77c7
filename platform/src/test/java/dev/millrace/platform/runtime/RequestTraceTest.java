package dev.millrace.platform.runtime;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import org.junit.jupiter.api.Test;
import org.slf4j.MDC;

class RequestTraceTest {
    @Test
    void aTaskRunsWithTheCapturedIdsAndLeavesItsThreadAsItWas() {
        List<String> seen = new ArrayList<>();
        Executor traced;
        try (var id = MDC.putCloseable("requestId", "first")) {
            traced = RequestTrace.current().propagateTo(Runnable::run);
        }
        try (var id = MDC.putCloseable("requestId", "second");
                var parent = MDC.putCloseable("traceparent", "p")) {
            assertThatThrownBy(() -> traced.execute(() -> {
                        RequestTrace.current().forEachHeader((name, value) -> seen.add(name + "=" + value));
                        throw new IllegalStateException();
                    }))
                    .isInstanceOf(IllegalStateException.class);
            assertThat(MDC.getCopyOfContextMap()).isEqualTo(Map.of("requestId", "second", "traceparent", "p"));
        }
        assertThat(seen).containsExactly("X-Request-ID=first");
    }
}
