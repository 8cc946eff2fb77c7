package dev.millrace.platform.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.millrace.schemas.problem.Problem;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.apache.kafka.common.errors.TimeoutException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.junit.jupiter.api.Test;

class KafkaFailureTest {
    private static void await(RuntimeException failure) {
        KafkaClients.await(CompletableFuture.failedFuture(failure));
    }

    @Test
    void aTimeoutAndAClosedAdminClientAreUnavailable() {
        for (RuntimeException failure : List.of(new TimeoutException(), new IllegalStateException())) {
            assertThatThrownBy(() -> await(failure))
                    .isInstanceOfSatisfying(
                            Problem.class, problem -> assertThat(problem.kind()).isEqualTo(Problem.Kind.UNAVAILABLE));
        }
    }

    @Test
    void aMissingTopicAndADeniedOneReachTheCaller() {
        for (RuntimeException failure :
                List.of(new UnknownTopicOrPartitionException(), new TopicAuthorizationException("t"))) {
            assertThatThrownBy(() -> await(failure)).isSameAs(failure);
        }
    }
}
