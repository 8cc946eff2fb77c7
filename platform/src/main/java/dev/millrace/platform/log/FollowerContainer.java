package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.apache.kafka.clients.consumer.Consumer;
import org.apache.kafka.clients.consumer.ConsumerConfig;
import org.apache.kafka.clients.consumer.ConsumerRecord;
import org.apache.kafka.clients.consumer.ConsumerRecords;
import org.apache.kafka.clients.consumer.OffsetAndMetadata;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.AuthenticationException;
import org.apache.kafka.common.errors.AuthorizationException;
import org.jspecify.annotations.Nullable;
import org.springframework.core.task.AsyncTaskExecutor;
import org.springframework.kafka.listener.BatchMessageListener;
import org.springframework.kafka.listener.CommonErrorHandler;
import org.springframework.kafka.listener.ContainerProperties;
import org.springframework.kafka.listener.KafkaMessageListenerContainer;
import org.springframework.kafka.listener.MessageListenerContainer;
import org.springframework.kafka.support.Acknowledgment;
import org.springframework.kafka.support.TopicPartitionOffset;
import org.springframework.scheduling.concurrent.ThreadPoolTaskScheduler;

/** One listener container of a {@link TopicFollower}, which runs until its first failure or until it is asked to stop. */
final class FollowerContainer {
    private static final Duration POLL_TIMEOUT = Duration.ofSeconds(10);
    private static final Duration THREAD_CHECK_INTERVAL = Duration.ofSeconds(1);

    private final TopicPartition partition;
    private final TopicFollower.PollListener listener;
    private final KafkaMessageListenerContainer<byte[], byte[]> container;

    /** Completes when the container should stop, with the failure if there was one. No record is delivered after that. */
    private final CompletableFuture<@Nullable Throwable> outcome = new CompletableFuture<>();

    /** For the container's own idle check. Its default scheduler would have a thread that keeps the JVM alive. */
    private final ThreadPoolTaskScheduler scheduler = new ThreadPoolTaskScheduler();

    private volatile @Nullable Thread consumerThread;
    private volatile @Nullable Consumer<byte[], byte[]> consumer;

    FollowerContainer(
            BoundedConsumerFactory consumers,
            Map<String, Object> config,
            String name,
            TopicPartition partition,
            long offset,
            TopicFollower.PollListener listener) {
        this.partition = partition;
        this.listener = listener;
        scheduler.setThreadFactory(Threads.threadFactory(name + "-monitor"));

        Properties overrides = new Properties();
        overrides.putAll(config);
        ContainerProperties properties =
                new ContainerProperties(new TopicPartitionOffset(partition.topic(), partition.partition(), offset));
        properties.setClientId((String) requireNonNull(config.get(ConsumerConfig.CLIENT_ID_CONFIG)));
        properties.setKafkaConsumerProperties(overrides);
        properties.setAckMode(ContainerProperties.AckMode.MANUAL);
        properties.setPollTimeout(POLL_TIMEOUT.toMillis());
        properties.setMicrometerEnabled(false);
        properties.setMessageListener(new WholePollListener());
        properties.setListenerTaskExecutor(new ConsumerThreadExecutor(name + "-listener"));
        properties.setScheduler(scheduler);

        BoundedConsumerFactory factory = consumers.withPollInterceptor(this::interceptPoll);
        factory.addPostProcessor(created -> {
            consumer = created;
            return created;
        });
        this.container = new KafkaMessageListenerContainer<>(factory, properties);
        container.setBeanName(name);
        container.setCommonErrorHandler(new StoppingErrorHandler());
    }

    /** Returns when the container's thread has ended, or throws what ended it. */
    void run() {
        Throwable failure;
        try {
            scheduler.initialize();
            container.start();
            failure = awaitOutcome();
        } finally {
            shutDown();
        }
        if (failure instanceof Error error) {
            throw error;
        } else if (failure != null) {
            throw failure instanceof RuntimeException unchecked ? unchecked : new IllegalStateException(failure);
        }
    }

    /** On a full heap the consumer's thread can die before it has set the outcome, so this watches the thread too. */
    private @Nullable Throwable awaitOutcome() {
        while (!Threads.awaitDone(outcome, THREAD_CHECK_INTERVAL)) {
            Thread thread = consumerThread;
            if (thread != null && !thread.isAlive()) {
                outcome.complete(new IllegalStateException("the thread of the listener container has died"));
            }
        }
        return outcome.join();
    }

    /** Never waits. */
    void requestStop() {
        outcome.complete(null);
    }

    private void shutDown() {
        requestStop();
        try {
            container.stop(false);
        } finally {
            scheduler.shutdown();
            closeConsumer();
        }
    }

    private void closeConsumer() {
        Consumer<byte[], byte[]> open = consumer;
        if (open == null) {
            return;
        }
        // The container does not wake a poll that is just about to begin.
        open.wakeup();
        Thread thread = consumerThread;
        while (thread != null && !Threads.join(thread, THREAD_CHECK_INTERVAL)) {
            if (Thread.currentThread().isInterrupted()) {
                return;
            }
        }
        // The container has closed it, unless it failed to start or its thread died on the way out.
        open.close();
    }

    /** Stops before the next poll, which would go on after the records that were not applied. */
    private void fail(Throwable failure) {
        outcome.complete(failure);
        container.stop(false);
    }

    /**
     * The container does not report an empty poll, but a read barrier lies after the last commit's marker. It also logs
     * an authentication or authorization failure at each attempt and gives no one the cause, so failures end here.
     */
    private ConsumerRecords<byte[], byte[]> interceptPoll(Supplier<ConsumerRecords<byte[], byte[]>> poll) {
        try {
            ConsumerRecords<byte[], byte[]> polled = poll.get();
            if (polled.isEmpty()) {
                deliver(polled);
            }
            return polled;
        } catch (AuthenticationException | AuthorizationException e) {
            fail(e);
            return ConsumerRecords.empty();
        }
    }

    private void deliver(ConsumerRecords<byte[], byte[]> polled) {
        OffsetAndMetadata next = polled.nextOffsets().get(partition);
        List<ConsumerRecord<byte[], byte[]>> records = polled.records(partition);
        if (outcome.isDone()) {
            return;
        }
        if (next != null) {
            listener.onPoll(records, next.offset());
        } else if (!records.isEmpty()) {
            // An operator's consumer interceptor may rebuild the poll without its next offsets.
            listener.onPoll(records, records.get(records.size() - 1).offset() + 1);
        }
    }

    private final class WholePollListener implements BatchMessageListener<byte[], byte[]> {
        @Override
        public boolean wantsPollResult() {
            return true;
        }

        @Override
        public void onMessage(
                ConsumerRecords<byte[], byte[]> records,
                @Nullable Acknowledgment unused,
                @Nullable Consumer<byte[], byte[]> source) {
            deliver(records);
        }

        @Override
        public void onMessage(List<ConsumerRecord<byte[], byte[]>> records) {
            throw new UnsupportedOperationException("the container passes whole polls");
        }
    }

    /** Spring's default handler skips a record that keeps failing, which would corrupt the follower's copy. */
    private final class StoppingErrorHandler implements CommonErrorHandler {
        @Override
        public void handleOtherException(
                Exception failure, Consumer<?, ?> source, MessageListenerContainer failed, boolean batchListener) {
            fail(failure);
        }

        @Override
        public void handleBatch(
                Exception failure,
                ConsumerRecords<?, ?> records,
                Consumer<?, ?> source,
                MessageListenerContainer failed,
                Runnable retry) {
            fail(failure);
        }
    }

    /** Runs the container's consumer, and reports the end of its thread, whatever the cause. */
    private final class ConsumerThreadExecutor implements AsyncTaskExecutor {
        private final String threadName;

        ConsumerThreadExecutor(String threadName) {
            this.threadName = threadName;
        }

        @Override
        public void execute(Runnable task) {
            consumerThread = Threads.start(threadName, task);
        }

        @Override
        public CompletableFuture<Void> submitCompletable(Runnable task) {
            CompletableFuture<Void> running = CompletableFuture.runAsync(task, this);
            running.whenComplete((result, failure) -> outcome.complete(
                    failure != null
                            ? Threads.unwrap(failure)
                            : new IllegalStateException("the listener container stopped")));
            return running;
        }
    }
}
