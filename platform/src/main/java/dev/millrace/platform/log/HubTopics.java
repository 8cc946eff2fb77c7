package dev.millrace.platform.log;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Threads;
import dev.millrace.platform.settings.NodeSettings;
import dev.millrace.schemas.problem.Problem;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.kafka.clients.admin.NewTopic;
import org.apache.kafka.clients.admin.TopicDescription;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.config.TopicConfig;
import org.apache.kafka.common.utils.Utils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The names, partitions and settings of a hub's topics. */
public final class HubTopics {
    /** How long a tombstone stays on the hub's own topics, where the cluster allows it; see {@link #limits}. */
    private static final Duration TOMBSTONE_RETENTION = Duration.ofDays(7);

    private static final Duration NEW_TOPIC_DELAY = Duration.ofSeconds(4);
    private static final Logger LOG = LoggerFactory.getLogger(HubTopics.class);

    /** Kafka's default, assumed for a cluster that neither accepts nor shows the setting. */
    private static final long DEFAULT_RECORD_BYTES = 1 << 20;

    private static final Duration DEFAULT_TOMBSTONE_RETENTION = Duration.ofDays(1);

    /** A new dataset's topic, and the replay window that it has. */
    public record DatasetTopic(String name, Duration replayWindow) {}

    private final KafkaClients kafka;
    private final TopicAdmin admin;
    private final Supplier<TopicTemplate> negotiation;
    private final String prefix;
    private final int replicas;
    private final String hubId;
    private final TopicPartition catalogue;
    private final List<TopicPartition> journal;
    private final List<TopicPartition> links;
    private final List<TopicPartition> writers;
    private volatile @Nullable TopicTemplate negotiated;
    private volatile TopicLimits limits;

    /** Creates any of the hub's own topics that are missing. The journal comes first, and fixes the partition count. */
    public HubTopics(KafkaClients kafka, NodeSettings settings) {
        this.kafka = kafka;
        this.admin = new TopicAdmin(kafka);
        this.prefix = settings.topicPrefix();
        TopicDescription existing = admin.find(prefix + "journal");
        requireNoneDeleted();
        short wantedReplicas = existing == null ? TopicTemplate.replication(kafka) : replicas(existing);
        TopicSettings.of(settings.topicSettings()).requireSafe("--topic-setting gives", wantedReplicas);
        this.negotiation = () -> new TopicTemplate(kafka, prefix, wantedReplicas, settings.topicSettings());

        TopicDescription described = existing != null ? existing : createOwn(prefix + "journal", settings.partitions());
        this.replicas = replicas(described);
        this.hubId = described.topicId().toString();
        this.catalogue = new TopicPartition(prefix + "catalogue", 0);
        this.journal = partitions(described.name(), described.partitions().size());
        this.links = partitions(prefix + "links", journal.size());
        this.writers = partitions(prefix + "writers", journal.size());
        List<String> own = new ArrayList<>(List.of(described.name()));
        for (List<TopicPartition> partitions : List.of(List.of(catalogue), links, writers)) {
            String name = partitions.get(0).topic();
            TopicDescription found = admin.find(name);
            int count = (found != null ? found : createOwn(name, partitions.size()))
                    .partitions()
                    .size();
            if (count != partitions.size()) {
                throw Problem.invalid(
                        "the topic " + name + " has " + count + " partitions, and this hub needs " + partitions.size());
            }
            own.add(name);
        }
        this.limits =
                new TopicLimits(KafkaClients.MAX_RECORD_BYTES, TOMBSTONE_RETENTION, Long.MAX_VALUE, Long.MAX_VALUE);
        checkOwn(admin.awaitSettings(own).entrySet());
    }

    /** Recreating one topic while the others hold data would silently empty the views, or the list of datasets. */
    private void requireNoneDeleted() {
        List<String> names = Stream.of("journal", "catalogue", "links", "writers")
                .map(name -> prefix + name)
                .toList();
        // Another node may be creating them, or a broker may not have heard of one yet.
        for (Deadline deadline = Deadline.after(NEW_TOPIC_DELAY); ; Threads.sleep(Duration.ofMillis(200))) {
            List<TopicDescription> found =
                    names.stream().map(admin::find).filter(Objects::nonNull).toList();
            if (found.size() < 2 || found.size() == names.size() || admin.areEmpty(found)) {
                return;
            } else if (deadline.isExpired()) {
                List<String> missing = new ArrayList<>(names);
                found.forEach(topic -> missing.remove(topic.name()));
                throw Problem.invalid("Kafka has this hub's data, but not its topic " + String.join(" or ", missing)
                        + "; see 'A deleted topic' in the manual's page on operations");
            }
        }
    }

    /** While a partition moves between brokers, it lists the replicas on both. */
    private static short replicas(TopicDescription topic) {
        return (short) topic.partitions().stream()
                .mapToInt(partition -> partition.replicas().size())
                .min()
                .orElseThrow();
    }

    private TopicTemplate template() {
        TopicTemplate known = negotiated;
        if (known == null) {
            known = negotiation.get();
            negotiated = known;
        }
        return known;
    }

    /**
     * A hub whose topics exist must start even if the cluster refuses new ones, as when it has run out of partitions.
     */
    private @Nullable TopicTemplate templateIfAny() {
        try {
            return template();
        } catch (Problem problem) {
            LOG.warn("Datasets cannot be created at present: {}", problem.getMessage());
            return null;
        }
    }

    private TopicDescription createOwn(String name, int partitions) {
        TopicTemplate template = template();
        return admin.create(
                template.settings().values().containsKey(TopicConfig.DELETE_RETENTION_MS_CONFIG)
                        ? template.topic(name, partitions)
                        : template.topic(
                                name, partitions, TopicConfig.DELETE_RETENTION_MS_CONFIG, TOMBSTONE_RETENTION));
    }

    private void checkOwn(Set<Map.Entry<String, TopicSettings>> own) {
        TopicTemplate template = templateIfAny();
        long offered = template == null ? -1 : template.settings().number(TopicConfig.MAX_MESSAGE_BYTES_CONFIG, -1);
        long recordBytes =
                offered < 0 ? KafkaClients.MAX_RECORD_BYTES : Math.min(offered, KafkaClients.MAX_RECORD_BYTES);
        long removalsKept = TOMBSTONE_RETENTION.toMillis();
        Set<String> hidden = new TreeSet<>();
        for (var topic : own) {
            TopicSettings settings = topic.getValue();
            check(topic.getKey(), settings);
            settings.requireMinRecordSize("the topic " + topic.getKey() + " has");
            TopicSettings.CHECKED.stream()
                    .filter(name -> !settings.values().containsKey(name))
                    .forEach(hidden::add);
            recordBytes = Math.min(
                    recordBytes,
                    settings.number(
                            TopicConfig.MAX_MESSAGE_BYTES_CONFIG, offered < 0 ? DEFAULT_RECORD_BYTES : offered));
            removalsKept = Math.min(
                    removalsKept,
                    settings.number(TopicConfig.DELETE_RETENTION_MS_CONFIG, DEFAULT_TOMBSTONE_RETENTION.toMillis()));
        }
        limits = new TopicLimits(
                (int) recordBytes, Duration.ofMillis(removalsKept), limits.pastMillis(), limits.futureMillis());
        if (template != null && !template.refused().isEmpty()) {
            LOG.warn(
                    "This Kafka cluster does not let the hub set {}, so its topics have the cluster's values",
                    String.join(", ", template.refused()));
        }
        if (!hidden.isEmpty()) {
            LOG.warn(
                    "This Kafka cluster does not show {} of the hub's topics, so the hub could not check them",
                    String.join(", ", hidden));
        }
    }

    private void check(String topic, TopicSettings settings) {
        settings.requireSafe("the topic " + topic + " has", replicas);
        synchronized (this) {
            limits = new TopicLimits(
                    limits.recordBytes(),
                    limits.tombstoneRetention(),
                    Math.min(
                            limits.pastMillis(),
                            settings.timestampLimit(TopicConfig.MESSAGE_TIMESTAMP_BEFORE_MAX_MS_CONFIG)),
                    Math.min(
                            limits.futureMillis(),
                            settings.timestampLimit(TopicConfig.MESSAGE_TIMESTAMP_AFTER_MAX_MS_CONFIG)));
        }
    }

    /** Throws if a dataset's topic has a setting that can lose data. */
    public void checkDatasets(List<String> topics) {
        Map<String, TopicSettings> found = admin.settings(topics);
        found.forEach(this::check);
        topics.stream()
                .filter(topic -> !found.containsKey(topic))
                .forEach(topic -> LOG.warn("The topic {} is missing; delete its dataset", topic));
    }

    public TopicLimits limits() {
        return limits;
    }

    /** Creates a dataset's topic. Its replay window is shorter than requested if the cluster caps it. */
    public DatasetTopic createDataset(String store, String dataset, long id, int partitions, Duration replayWindow) {
        String name = prefix + "dataset." + sanitise(store) + "." + sanitise(dataset) + "."
                + Long.toString(id, Character.MAX_RADIX);
        NewTopic topic = template().topic(name, partitions, TopicConfig.MIN_COMPACTION_LAG_MS_CONFIG, replayWindow);
        admin.create(topic);
        TopicSettings settings =
                requireNonNull(admin.awaitSettings(List.of(name)).get(name));
        try {
            check(name, settings);
        } catch (Problem unsafe) {
            admin.delete(name);
            throw unsafe;
        }
        long requested = TopicSettings.of(topic.configs()).number(TopicConfig.MIN_COMPACTION_LAG_MS_CONFIG, 0);
        Duration actual = Duration.ofMillis(settings.number(TopicConfig.MIN_COMPACTION_LAG_MS_CONFIG, requested));
        if (actual.toMillis() >= replayWindow.toMillis()) {
            return new DatasetTopic(name, replayWindow);
        }
        kafka.warnOnce(
                "window",
                "This Kafka cluster keeps min.compaction.lag.ms at " + actual.toMillis()
                        + " or less, so no dataset's replay window is longer");
        return new DatasetTopic(name, actual);
    }

    /** Creates the topic on which nodes report their reachability, if it is missing. */
    public TopicPartition createNodes() {
        String name = prefix + "nodes";
        if (admin.find(name) == null) {
            admin.create(template().topic(name, 1));
        }
        return new TopicPartition(name, 0);
    }

    /** Whether one of a hub's topics belongs to a dataset, whatever the topic prefix is. */
    static boolean isDataset(String topic) {
        return topic.contains("dataset.")
                && !topic.endsWith("journal")
                && !topic.endsWith("links")
                && !topic.endsWith("writers")
                && !topic.endsWith("catalogue")
                && !topic.endsWith("nodes");
    }

    private static String sanitise(String name) {
        String legal = name.replaceAll("[^A-Za-z0-9_-]", "-");
        return legal.substring(0, Math.min(legal.length(), 64));
    }

    /** Deletes a dataset's topic, if it is still there. */
    public void delete(String topic) {
        admin.delete(topic);
    }

    /** The name of a consumer group or a transactional id of this hub. */
    public String name(String suffix) {
        return prefix + suffix;
    }

    /** The journal's topic id, which distinguishes this hub's log from any other. */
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

    /** The topic of the writers' notes. The owner of one of its partitions writes the stores that map to it. */
    public List<TopicPartition> writers() {
        return writers;
    }

    /** The journal partition that holds all parts of one subject in a store. */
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
