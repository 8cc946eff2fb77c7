package dev.millrace.platform.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.platform.Settings;
import dev.millrace.platform.log.Kafka;
import dev.millrace.platform.runtime.Deadline;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.Spools;
import dev.millrace.schemas.problem.Problem;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.DescribeConsumerGroupsOptions;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.admin.MemberToRemove;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/**
 * This node among the others. Kafka's consumer groups are the directory: each member carries its node's URL in its client
 * id. A call between nodes is a length, a JSON array of arguments, and the bytes of one {@link Spool} if the method takes
 * one. It is authenticated by a secret from the catalogue, so whoever may read that topic is a node.
 */
public final class Cluster {
    public static final String PATH = "/internal/";
    public static final String NODE_HEADER = "Millrace-Node";
    public static final String SECRET_HEADER = "Millrace-Node-Secret";

    private static final Pattern CLIENT_ID = Pattern.compile("millrace\\.([0-9a-f]+)\\.node.*");

    /** Made on first use, which a lone node never reaches. */
    private static final class Wire {
        static final JsonMapper JSON = JsonMapper.builder(tools.jackson.core.json.JsonFactory.builder()
                        .streamReadConstraints(tools.jackson.core.StreamReadConstraints.builder()
                                .maxStringLength(Integer.MAX_VALUE)
                                .build())
                        .build())
                .build();
        static final HttpClient HTTP = HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .proxy(HttpClient.Builder.NO_PROXY)
                .connectTimeout(Duration.ofSeconds(2))
                .build();
    }

    private record Answer(
            @JsonProperty("result") @Nullable Object result,
            @JsonProperty("moved") boolean moved,
            @JsonProperty("kind") Problem.@Nullable Kind kind,
            @JsonProperty("message") String message,
            @JsonProperty("details") Map<String, Object> details) {}

    private final Settings settings;
    private final Kafka kafka;
    private final Map<String, Placement<?>> placements = new ConcurrentHashMap<>();
    private volatile Supplier<@Nullable String> secret = () -> null;

    public Cluster(Settings settings, Kafka kafka) {
        this.settings = settings;
        this.kafka = kafka;
    }

    public void authenticateWith(Supplier<@Nullable String> secret) {
        this.secret = secret;
    }

    /**
     * The service whose partitions go to the members of {@code group} that are assigned those of {@code topic}. Its
     * interface is a {@link RemoteService}, whose methods take and give what Jackson can carry.
     */
    @SuppressWarnings("unchecked") // The map is keyed by the interface's name.
    public <T> Placement<T> placement(Class<T> service, String description, String group, String topic) {
        return (Placement<T>) placements.computeIfAbsent(
                requireNonNull(service.getAnnotation(RemoteService.class)).value(),
                name -> new Placement<>(this, service, name, description, group, topic));
    }

    /** The client id by which a member of a group is found. */
    public String clientId() {
        return "millrace." + HexFormat.of().formatHex(settings.nodeUrl().getBytes(UTF_8)) + ".node";
    }

    String url() {
        return settings.nodeUrl();
    }

    /** The URL of the node that holds each assigned partition. It is a hint, which may be out of date. */
    Map<TopicPartition, String> owners(String group, Duration timeout) {
        Map<TopicPartition, String> owners = new HashMap<>();
        for (MemberDescription member : members(group, timeout)) {
            Matcher id = CLIENT_ID.matcher(member.clientId());
            if (id.matches()) {
                String url = new String(HexFormat.of().parseHex(id.group(1)), UTF_8);
                member.assignment().topicPartitions().forEach(partition -> owners.put(partition, url));
            }
        }
        return owners;
    }

    /** Whether the group, asked now, assigns the partition to this node. */
    boolean assignedHere(String group, TopicPartition partition) {
        return members(group, Deadline.PATIENCE).stream()
                .anyMatch(member ->
                        isSelf(member) && member.assignment().topicPartitions().contains(partition));
    }

    /**
     * Removes this node from a group that lists it under another URL, and says whether it did. A static member that
     * rejoins keeps its old client id, so after a restart at a new address the others would call the old one.
     */
    public boolean removeFormerSelf(String group, Duration timeout) {
        List<MemberToRemove> former = members(group, timeout).stream()
                .filter(member -> isSelf(member) && !member.clientId().startsWith(clientId()))
                .map(member -> new MemberToRemove(member.groupInstanceId().orElseThrow()))
                .toList();
        if (!former.isEmpty()) {
            Kafka.answer(kafka.admin()
                    .removeMembersFromConsumerGroup(group, new RemoveMembersFromConsumerGroupOptions(former))
                    .all());
        }
        return !former.isEmpty();
    }

    /** Kafka Streams appends the number of its thread to the instance id. */
    private boolean isSelf(MemberDescription member) {
        String instance = member.groupInstanceId().orElse("");
        return instance.equals(settings.nodeId()) || instance.startsWith(settings.nodeId() + "-");
    }

    /** Whether the group has come to rest with fewer partitions assigned than there are. */
    boolean lacksOwners(String group, int partitions, Duration timeout) {
        var described = describe(group, timeout);
        return described != null
                && described.groupState() == org.apache.kafka.common.GroupState.STABLE
                && described.members().stream()
                                .mapToInt(member ->
                                        member.assignment().topicPartitions().size())
                                .sum()
                        < partitions;
    }

    private Collection<MemberDescription> members(String group, Duration timeout) {
        var described = describe(group, timeout);
        return described == null ? List.of() : described.members();
    }

    private @Nullable ConsumerGroupDescription describe(String group, Duration timeout) {
        var options = new DescribeConsumerGroupsOptions().timeoutMs((int) timeout.toMillis());
        try {
            return Kafka.answer(requireNonNull(kafka.admin()
                    .describeConsumerGroups(List.of(group), options)
                    .describedGroups()
                    .get(group)));
        } catch (GroupIdNotFoundException e) {
            return null;
        }
    }

    CompletableFuture<HttpResponse<byte[]>> send(
            String node, String service, int partition, String method, Object[] arguments) {
        List<@Nullable Object> plain = new ArrayList<>();
        HttpRequest.BodyPublisher rest = HttpRequest.BodyPublishers.noBody();
        for (Object argument : arguments) {
            plain.add(argument instanceof Spool ? null : argument);
            if (argument instanceof Spool spool && spool.length() > 0) {
                rest = HttpRequest.BodyPublishers.fromPublisher(
                        HttpRequest.BodyPublishers.ofInputStream(spool::open), spool.length());
            }
        }
        byte[] json = Wire.JSON.writeValueAsBytes(plain);
        byte[] head = ByteBuffer.allocate(Integer.BYTES + json.length)
                .putInt(json.length)
                .put(json)
                .array();
        HttpRequest request = HttpRequest.newBuilder(URI.create(node + PATH + service + "/" + partition + "/" + method))
                .header(SECRET_HEADER, requireNonNullElse(secret.get(), "none"))
                .POST(HttpRequest.BodyPublishers.concat(HttpRequest.BodyPublishers.ofByteArray(head), rest))
                .build();
        return Wire.HTTP.sendAsync(request, HttpResponse.BodyHandlers.ofByteArray());
    }

    /** Gives the id of the node at that URL, if it says that it is alive. An error from a proxy in front of it is a failure. */
    CompletableFuture<Optional<String>> ping(String node, Duration timeout) {
        HttpRequest request = HttpRequest.newBuilder(URI.create(node + "/actuator/health/liveness"))
                .timeout(timeout)
                .build();
        return Wire.HTTP
                .sendAsync(request, HttpResponse.BodyHandlers.discarding())
                .thenApply(response -> {
                    if (response.statusCode() != 200) {
                        throw new IllegalStateException(node + " answered " + response.statusCode());
                    }
                    return response.headers().firstValue(NODE_HEADER);
                });
    }

    /**
     * The result in another node's answer. Only a node's own refusal shows that the call did not reach the service: a
     * proxy between nodes may answer 502 or 504 for a call that took effect.
     */
    @Nullable
    Object result(HttpResponse<byte[]> response, Type type) {
        int status = response.statusCode();
        if (status != 200) {
            boolean fromNode =
                    response.headers().firstValue("Content-Type").orElse("").startsWith("application/problem+json");
            throw status / 100 == 4 || (fromNode && status == 503)
                    ? new Moved()
                    : new IllegalStateException("the status was " + status);
        }
        JsonNode tree = Wire.JSON.readTree(response.body());
        if (tree.path("moved").asBoolean()) {
            throw new Moved();
        }
        if (tree.hasNonNull("kind")) {
            Answer answer = Wire.JSON.treeToValue(tree, Answer.class);
            throw new Problem(requireNonNull(answer.kind), answer.message, answer.details);
        }
        return type == void.class ? null : Wire.JSON.treeToValue(tree.get("result"), Wire.JSON.constructType(type));
    }

    public boolean isNode(@Nullable String presented) {
        String expected = secret.get();
        return expected != null
                && presented != null
                && MessageDigest.isEqual(expected.getBytes(UTF_8), presented.getBytes(UTF_8));
    }

    /** Answers another node's call. */
    public byte[] serve(String service, int partition, String methodName, InputStream body, Spools spools) {
        Answer answer;
        try (Spool rest = spools.create();
                DataInputStream in = new DataInputStream(body)) {
            Placement<?> placement = placements.get(service);
            if (placement == null) {
                throw new Moved();
            }
            Method method = placement.method(methodName);
            JsonNode json = Wire.JSON.readTree(in.readNBytes(in.readInt()));
            in.transferTo(rest);
            Type[] types = method.getGenericParameterTypes();
            Object[] arguments = new Object[types.length];
            Arrays.setAll(
                    arguments,
                    i -> types[i] == Spool.class
                            ? rest
                            : Wire.JSON.treeToValue(json.get(i), Wire.JSON.constructType(types[i])));
            answer = new Answer(method.invoke(placement.hosted(partition), arguments), false, null, "", Map.of());
        } catch (InvocationTargetException e) {
            answer = failed(requireNonNull(e.getCause()));
        } catch (IOException | IllegalAccessException | RuntimeException e) {
            answer = failed(e);
        }
        return Wire.JSON.writeValueAsBytes(answer);
    }

    private static Answer failed(Throwable failure) {
        if (failure instanceof Moved) {
            return new Answer(null, true, null, "", Map.of());
        } else if (failure instanceof Problem problem) {
            return new Answer(null, false, problem.kind(), problem.getMessage(), problem.details());
        }
        LoggerFactory.getLogger(Cluster.class).error("A call from another node failed", failure);
        return failed(Placement.outcomeUnknown("another node failed"));
    }
}
