package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.Settings;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.schemas.problem.Problem;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.Config;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.KafkaFuture;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.ConfigResource;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.errors.TopicExistsException;
import org.apache.kafka.common.errors.UnknownTopicOrPartitionException;
import org.apache.kafka.common.utils.Utils;
import org.slf4j.LoggerFactory;

/** The names, partitions and settings of a hub's topics. */
public final class Topics {
    /** How long a removal stays on the hub's own topics, and so how long a local copy of one may lie unused. */
    public static final Duration REMOVALS_KEPT = Duration.ofDays(7);

    private static final int MOST_REPLICAS = 3;

    private final Kafka kafka;
    private final String prefix;
    private final short replicas;
    private final String hubId;
    private final TopicPartition catalogue;
    private final List<TopicPartition> journal;
    private final List<TopicPartition> links;
    private final List<TopicPartition> writers;

    private Topics(Kafka kafka, String prefix, TopicDescription journal) {
        this.kafka = kafka;
        this.prefix = prefix;
        this.replicas = (short) journal.partitions().get(0).replicas().size();
        this.hubId = journal.topicId().toString();
        this.catalogue = new TopicPartition(prefix + "catalogue", 0);
        this.journal = partitions(journal.name(), journal.partitions().size());
        this.links = partitions(prefix + "links", this.journal.size());
        this.writers = partitions(prefix + "writers", this.journal.size());
    }

    /** Creates whichever of the hub's own topics are missing. The journal comes first, and fixes the others' shape. */
    public static Topics open(Kafka kafka, Settings settings) {
        Map<String, String> kept = Map.of(TopicConfig.DELETE_RETENTION_MS_CONFIG, "" + REMOVALS_KEPT.toMillis());
        String journal = settings.topicPrefix() + "journal";
        create(kafka, List.of(topic(journal, settings.partitions(), replication(kafka), kept)));
        Topics topics = new Topics(kafka, settings.topicPrefix(), describe(kafka, journal));
        create(
                kafka,
                Stream.of(List.of(topics.catalogue), topics.links, topics.writers)
                        .map(partitions -> topic(partitions.get(0).topic(), partitions.size(), topics.replicas, kept))
                        .toList());
        return topics;
    }

    /** The cluster's own default, or three where that is less and there are brokers enough. */
    private static short replication(Kafka kafka) {
        var brokers = Kafka.answer(kafka.admin().describeCluster().nodes());
        var broker = new ConfigResource(
                ConfigResource.Type.BROKER, brokers.iterator().next().idString());
        int least = Math.min(MOST_REPLICAS, brokers.size());
        try {
            Config config = requireNonNull(
                    Kafka.answer(kafka.admin().describeConfigs(List.of(broker)).all())
                            .get(broker));
            return (short) Math.max(
                    least,
                    Integer.parseInt(config.get("default.replication.factor").value()));
        } catch (org.apache.kafka.common.errors.AuthorizationException e) {
            return (short) least;
        }
    }

    private static NewTopic topic(String name, int partitions, short replicas, Map<String, String> own) {
        Map<String, String> config = new HashMap<>(own);
        config.put(TopicConfig.CLEANUP_POLICY_CONFIG, TopicConfig.CLEANUP_POLICY_COMPACT);
        config.put(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, "" + Kafka.MAX_RECORD_BYTES);
        config.put(TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG, "" + Math.min(2, replicas));
        config.put(TopicConfig.UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG, "false");
        config.put(TopicConfig.MESSAGE_TIMESTAMP_TYPE_CONFIG, "CreateTime");
        // A writer's clock never goes back, so after a host's clock was wrong it may stay ahead of the broker's.
        config.put(TopicConfig.MESSAGE_TIMESTAMP_AFTER_MAX_MS_CONFIG, "" + Long.MAX_VALUE);
        return new NewTopic(name, partitions, replicas).configs(config);
    }

    private static void create(Kafka kafka, List<NewTopic> topics) {
        for (KafkaFuture<Void> created :
                kafka.admin().createTopics(topics).values().values()) {
            try {
                Kafka.answer(created);
            } catch (TopicExistsException e) {
                // An earlier start or another node made it; checkSettings judges it.
            }
        }
    }

    /** A broker learns of a new topic a moment after the controller. */
    private static TopicDescription describe(Kafka kafka, String topic) {
        Deadline deadline = Deadline.after(Deadline.PATIENCE);
        while (true) {
            try {
                return Kafka.answer(requireNonNull(kafka.admin()
                        .describeTopics(List.of(topic))
                        .topicNameValues()
                        .get(topic)));
            } catch (UnknownTopicOrPartitionException e) {
                if (deadline.passed()) {
                    throw Kafka.unreachable();
                }
                Threads.pause(Duration.ofMillis(5));
            }
        }
    }

    /** Refuses the hub's own topics, and these datasets' topics, if one is missing or set so that it would lose data. */
    public void checkSettings(List<String> datasetTopics) {
        List<String> names = new ArrayList<>(datasetTopics);
        for (List<TopicPartition> own : List.of(List.of(catalogue), journal, links, writers)) {
            String name = own.get(0).topic();
            int found = describe(kafka, name).partitions().size();
            if (found != own.size()) {
                throw Problem.invalid(
                        "the topic " + name + " has " + found + " partitions, and this hub needs " + own.size());
            }
            names.add(name);
        }
        var resources = names.stream()
                .map(name -> new ConfigResource(ConfigResource.Type.TOPIC, name))
                .toList();
        kafka.admin().describeConfigs(resources).values().forEach((topic, answer) -> {
            try {
                Config config = Kafka.answer(answer);
                require(topic, config, TopicConfig.CLEANUP_POLICY_CONFIG, "compact"::equals, "compact");
                require(topic, config, TopicConfig.UNCLEAN_LEADER_ELECTION_ENABLE_CONFIG, "false"::equals, "false");
                int inSync = Math.min(2, replicas);
                require(
                        topic,
                        config,
                        TopicConfig.MIN_IN_SYNC_REPLICAS_CONFIG,
                        n -> Integer.parseInt(n) >= inSync,
                        "" + inSync);
            } catch (UnknownTopicOrPartitionException e) {
                LoggerFactory.getLogger(Topics.class).warn("The topic {} is missing; delete its dataset", topic.name());
            }
        });
    }

    private static void require(
            ConfigResource topic, Config config, String name, Predicate<String> safe, String wanted) {
        String value = config.get(name).value();
        if (!safe.test(value)) {
            throw Problem.invalid("the topic " + topic.name() + " has " + name + "=" + value
                    + ", which can lose data; set it to " + wanted);
        }
    }

    /** Creates a dataset's topic and gives its name. */
    public String createDataset(String store, String dataset, long id, int partitions, Duration replayWindow) {
        String name = prefix + "dataset." + legal(store) + "." + legal(dataset) + "."
                + Long.toString(id, Character.MAX_RADIX);
        Map<String, String> window = Map.of(TopicConfig.MIN_COMPACTION_LAG_MS_CONFIG, "" + replayWindow.toMillis());
        Kafka.answer(kafka.admin()
                .createTopics(List.of(topic(name, partitions, replicas, window)))
                .all());
        describe(kafka, name);
        return name;
    }

    private static String legal(String name) {
        String legal = name.replaceAll("[^A-Za-z0-9_-]", "-");
        return legal.substring(0, Math.min(legal.length(), 64));
    }

    public boolean exists(String topic) {
        return Kafka.answer(kafka.admin().listTopics().names()).contains(topic);
    }

    /** Deletes a dataset's topic, if it is still there. */
    public void delete(String topic) {
        try {
            Kafka.answer(kafka.admin().deleteTopics(List.of(topic)).all());
        } catch (UnknownTopicOrPartitionException e) {
            // Gone already, which is what was wanted.
        }
    }

    /** The name of a consumer group or a transactional id of this hub. */
    public String name(String suffix) {
        return prefix + suffix;
    }

    /** Kafka's id of the journal, which tells this hub's log from any other. */
    public String hubId() {
        return hubId;
    }

    public TopicPartition catalogue() {
        return catalogue;
    }

    public List<TopicPartition> journal() {
        return journal;
    }

    public List<TopicPartition> links() {
        return links;
    }

    /** The writers' notes. Whoever is assigned a partition of this topic writes the stores that map to it. */
    public List<TopicPartition> writers() {
        return writers;
    }

    /** The journal partition where all parts of a subject in a store meet. */
    public int subjectPartition(long store, byte[] id) {
        return (int) ((Utils.toPositive(Utils.murmur2(id)) + (long) storePartition(store)) % journal.size());
    }

    /** A store's partition of the links and of the writers' topic. */
    public int storePartition(long store) {
        return keyPartition(ByteBuffer.allocate(Long.BYTES).putLong(store).array(), journal.size());
    }

    /** The partition that Kafka's own producers choose for a key. */
    public static int keyPartition(byte[] key, int partitions) {
        return partitions == 1 ? 0 : Utils.toPositive(Utils.murmur2(key)) % partitions;
    }

    public static List<TopicPartition> partitions(String topic, int count) {
        return IntStream.range(0, count)
                .mapToObj(partition -> new TopicPartition(topic, partition))
                .toList();
    }
}
