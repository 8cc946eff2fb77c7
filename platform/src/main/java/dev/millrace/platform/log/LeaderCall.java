package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.RetriableException;
import org.apache.kafka.common.errors.TopicAuthorizationException;
import org.apache.kafka.common.protocol.Errors;
import org.apache.kafka.common.requests.AbstractResponse;
import org.apache.kafka.common.requests.MetadataResponse;
import org.apache.kafka.common.requests.MetadataResponse.PartitionMetadata;
import org.jspecify.annotations.Nullable;

/**
 * One {@link LeaderRequest} to the leaders of some partitions, retried until it succeeds or times out.
 *
 * <p>A broker that has lost the controller does not learn that it was replaced, and keeps responding as leader. So a
 * response is <i>confirmed</i> only once the other replicas report that they know of no later leader epoch. A write
 * that a later leader acknowledged is on two replicas, and both know that epoch. It is therefore enough to hear from
 * all replicas but one. It is also enough to hear from every in-sync replica, since only those can be elected.
 */
final class LeaderCall<T> {
    private static final Duration TIMEOUT = Deadline.REQUEST_TIMEOUT;

    /** A broker learns of a new topic a moment after the controller. */
    private static final Duration NEW_TOPIC_DELAY = Duration.ofSeconds(4);

    /** After this delay a second attempt runs in parallel with an unanswered one, whose broker may have stopped. */
    private static final long HEDGE_DELAY_MILLIS = 1_000;

    private static final long MAX_BACKOFF_MILLIS = 200;

    private final BrokerClient client;
    private final ClusterMetadata metadata;
    private final Collection<TopicPartition> partitions;
    private final List<String> topics;
    private final LeaderRequest<T> request;
    private final boolean confirm;
    private final CompletableFuture<Map<TopicPartition, T>> result = new CompletableFuture<>();
    private final Deadline deadline = Deadline.after(TIMEOUT);
    private final Deadline topicsKnown = Deadline.after(NEW_TOPIC_DELAY);
    private final Set<BrokerAddress> lackingTopic = ConcurrentHashMap.newKeySet();

    LeaderCall(
            BrokerClient client,
            ClusterMetadata metadata,
            Collection<TopicPartition> partitions,
            LeaderRequest<T> request,
            boolean confirm) {
        this.client = client;
        this.metadata = metadata;
        this.partitions = List.copyOf(partitions);
        this.topics = partitions.stream().map(TopicPartition::topic).distinct().toList();
        this.request = request;
        this.confirm = confirm;
    }

    /** Fails with a 503 problem on timeout, and with Kafka's exception on an error that is not retriable. */
    CompletableFuture<Map<TopicPartition, T>> start() {
        if (partitions.isEmpty()) {
            result.complete(Map.of());
        }
        attempt(0);
        return result;
    }

    private void attempt(int number) {
        if (result.isDone() || failIfGone()) {
            return;
        } else if (deadline.isExpired()) {
            result.completeExceptionally(KafkaClients.unreachable());
            return;
        }
        CompletableFuture<Boolean> finished = new CompletableFuture<>();
        finished.completeOnTimeout(true, HEDGE_DELAY_MILLIS, TimeUnit.MILLISECONDS)
                .thenRun(() -> retry(number));
        try {
            Map<TopicPartition, ClusterMetadata.PartitionLeadership> leaders = knownLeaders();
            if (leaders == null) {
                discover().thenRun(() -> finished.complete(true));
            } else {
                new LeaderAttempt(leaders, finished).send();
            }
        } catch (RuntimeException e) {
            result.completeExceptionally(e);
        }
    }

    private boolean failIfGone() {
        RuntimeException gone = metadata.failure(topics);
        if (gone != null) {
            result.completeExceptionally(gone);
        }
        return gone != null;
    }

    private void retry(int attempts) {
        if (!result.isDone()) {
            long backoff = attempts == 0 ? 0 : Math.min(MAX_BACKOFF_MILLIS, 1L << Math.min(attempts, 10));
            CompletableFuture.delayedExecutor(backoff, TimeUnit.MILLISECONDS, Runnable::run)
                    .execute(() -> attempt(attempts + 1));
        }
    }

    private @Nullable Map<TopicPartition, ClusterMetadata.PartitionLeadership> knownLeaders() {
        Map<TopicPartition, ClusterMetadata.PartitionLeadership> leaders = new HashMap<>();
        for (TopicPartition partition : partitions) {
            ClusterMetadata.PartitionLeadership known = metadata.leadership(partition);
            if (known == null || !metadata.brokers().containsKey(known.leader())) {
                return null;
            }
            leaders.put(partition, known);
        }
        return leaders;
    }

    /** Asks several brokers who leads the partitions. Completes with the first answer, if there is one. */
    private CompletableFuture<Boolean> discover() {
        CompletableFuture<Boolean> answered = new CompletableFuture<>();
        for (BrokerAddress broker : metadata.sample()) {
            metadata.fetch(broker, topics).thenAccept(view -> {
                checkTopics(broker, view);
                answered.complete(true);
            });
        }
        return answered;
    }

    /** A topic counts as missing only if most brokers say so, as one that lost the controller lacks all newer topics. */
    private void checkTopics(BrokerAddress broker, MetadataResponse view) {
        Set<String> denied = view.topicsByError(Errors.TOPIC_AUTHORIZATION_FAILED);
        Set<String> missing = view.topicsByError(Errors.UNKNOWN_TOPIC_OR_PARTITION);
        if (!denied.isEmpty()) {
            result.completeExceptionally(new TopicAuthorizationException(denied));
        } else if (missing.isEmpty()) {
            lackingTopic.remove(broker);
        } else if (metadata.brokers().containsValue(broker)) {
            lackingTopic.add(broker);
            if (topicsKnown.isExpired()
                    && 2 * lackingTopic.size() > view.brokers().size()) {
                missing.forEach(metadata::markMissing);
                failIfGone();
            }
        }
    }

    /** Sends the request to each leader and, in parallel, a metadata request to the other replicas. */
    private final class LeaderAttempt {
        private final Map<TopicPartition, ClusterMetadata.PartitionLeadership> leaders;
        private final CompletableFuture<Boolean> finished;
        private final Map<TopicPartition, T> answers = new HashMap<>();
        private final Map<TopicPartition, LeaderConfirmations> confirmations = new HashMap<>();
        private int outstanding;

        LeaderAttempt(
                Map<TopicPartition, ClusterMetadata.PartitionLeadership> leaders, CompletableFuture<Boolean> finished) {
            this.leaders = leaders;
            this.finished = finished;
        }

        synchronized void send() {
            Map<Integer, Map<TopicPartition, Integer>> byLeader = new HashMap<>();
            Set<Integer> witnesses = new HashSet<>();
            leaders.forEach((partition, leadership) -> {
                byLeader.computeIfAbsent(leadership.leader(), unused -> new HashMap<>())
                        .put(partition, leadership.epoch());
                LeaderConfirmations needed = new LeaderConfirmations(leadership, request.checksLeaderEpoch());
                if (confirm && !needed.isSufficient()) {
                    confirmations.put(partition, needed);
                    leadership.replicas().stream()
                            .filter(id -> id != leadership.leader() || !request.checksLeaderEpoch())
                            .forEach(witnesses::add);
                }
            });
            Map<Integer, BrokerAddress> brokers = metadata.brokers();
            witnesses.retainAll(brokers.keySet());
            outstanding = byLeader.size() + witnesses.size();
            byLeader.forEach((leader, epochs) -> client.send(
                            requireNonNull(brokers.get(leader)), request.build(epochs), AbstractResponse.class)
                    .thenApply(request::parse)
                    .whenComplete(this::onAnswer));
            witnesses.forEach(id -> metadata.fetch(requireNonNull(brokers.get(id)), topics)
                    .whenComplete((view, failure) -> onView(id, view)));
        }

        private synchronized void onAnswer(@Nullable Map<TopicPartition, T> some, @Nullable Throwable failure) {
            if (some != null) {
                answers.putAll(some);
            } else if (failure != null && !(Threads.unwrap(failure) instanceof RetriableException)) {
                result.completeExceptionally(Threads.unwrap(failure));
            }
            settle(some == null);
        }

        private synchronized void onView(int broker, @Nullable MetadataResponse view) {
            boolean superseded = false;
            if (view != null) {
                Map<TopicPartition, PartitionMetadata> reported = new HashMap<>();
                view.topicMetadata()
                        .forEach(topic -> topic.partitionMetadata()
                                .forEach(partition -> reported.put(partition.topicPartition, partition)));
                for (var needed : confirmations.entrySet()) {
                    superseded |= !needed.getValue().add(broker, reported.get(needed.getKey()));
                }
            }
            settle(superseded);
        }

        private void settle(boolean failed) {
            outstanding--;
            if (answers.keySet().containsAll(partitions)
                    && confirmations.values().stream().allMatch(LeaderConfirmations::isSufficient)) {
                if (!failIfGone()) {
                    result.complete(Map.copyOf(answers));
                }
                finished.complete(true);
            } else if ((failed || outstanding == 0) && !finished.isDone()) {
                if (!result.isDone()) {
                    discover();
                }
                finished.complete(true);
            }
        }
    }
}
