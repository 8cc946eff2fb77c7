package dev.millrace.ingest.writer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.millrace.schemas.problem.Problem;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.apache.kafka.common.TopicPartition;
import org.junit.jupiter.api.Test;

class ViewBacklogTest {
    private static final Map<TopicPartition, Long> ENDS = Map.of(new TopicPartition("journal", 0), 7L);

    private final BlockingQueue<CompletableFuture<Boolean>> probes = new LinkedBlockingQueue<>();
    private final ViewBacklog backlog = new ViewBacklog((partition, end) -> {
        CompletableFuture<Boolean> applied = new CompletableFuture<>();
        probes.add(applied);
        applied.join();
    });

    @Test
    void bulkWorkWaitsUntilTheViewsHaveCaughtUp() throws InterruptedException {
        backlog.add(ENDS, 6 << 20);
        assertThat(backlog.isFull()).isTrue();
        backlog.add(ENDS, 2 << 20);
        probes.take().complete(true);
        CompletableFuture<Boolean> second = probes.take();
        assertThat(backlog.isFull()).isFalse();
        second.complete(true);
    }

    @Test
    void viewsThatFailHoldNothingBack() throws InterruptedException {
        backlog.add(ENDS, 6 << 20);
        backlog.add(ENDS, 100 << 20);
        probes.take().completeExceptionally(Problem.unavailable("down"));
        CompletableFuture<Boolean> second = probes.take();
        assertThat(backlog.isFull()).isFalse();
        second.complete(true);
    }
}
