package dev.millrace.platform.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.platform.log.KafkaClients;
import dev.millrace.platform.runtime.Deadline;
import java.time.Duration;
import java.util.Collection;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.apache.kafka.clients.admin.Admin;
import org.apache.kafka.clients.admin.ConsumerGroupDescription;
import org.apache.kafka.clients.admin.DescribeConsumerGroupsOptions;
import org.apache.kafka.clients.admin.MemberDescription;
import org.apache.kafka.clients.admin.MemberToRemove;
import org.apache.kafka.clients.admin.RemoveMembersFromConsumerGroupOptions;
import org.apache.kafka.common.GroupState;
import org.apache.kafka.common.TopicPartition;
import org.apache.kafka.common.errors.GroupIdNotFoundException;
import org.jspecify.annotations.Nullable;

/**
 * Finds the node that owns a partition. Kafka's consumer groups are the directory: each member carries its node's URL in
 * its client id.
 */
public final class NodeDirectory {
    private static final Pattern CLIENT_ID = Pattern.compile("millrace\\.([0-9a-f]+)\\.node.*");

    private final String nodeId;
    private final String nodeUrl;
    private final Supplier<Admin> admin;

    /** @param admin gives the current admin client, which is replaced at each reconnect */
    public NodeDirectory(String nodeId, String nodeUrl, Supplier<Admin> admin) {
        this.nodeId = nodeId;
        this.nodeUrl = nodeUrl;
        this.admin = admin;
    }

    /** The client id that this node's group members must use. */
    public String clientId() {
        return "millrace." + HexFormat.of().formatHex(nodeUrl.getBytes(UTF_8)) + ".node";
    }

    /** The URL in a member's client id, or null if the member is not a node. */
    static @Nullable String urlOf(String clientId) {
        Matcher id = CLIENT_ID.matcher(clientId);
        return id.matches() ? new String(HexFormat.of().parseHex(id.group(1)), UTF_8) : null;
    }

    String nodeId() {
        return nodeId;
    }

    String nodeUrl() {
        return nodeUrl;
    }

    /** The URL of each assigned partition's owner. It is a hint, which may be out of date. */
    Map<TopicPartition, String> owners(String group, Duration timeout) {
        Map<TopicPartition, String> owners = new HashMap<>();
        for (MemberDescription member : members(group, timeout)) {
            String url = urlOf(member.clientId());
            if (url != null) {
                member.assignment().topicPartitions().forEach(partition -> owners.put(partition, url));
            }
        }
        return owners;
    }

    /** Asks the group whether it assigns the partition to this node. */
    boolean assignedHere(String group, TopicPartition partition) {
        return members(group, Deadline.REQUEST_TIMEOUT).stream()
                .anyMatch(member ->
                        isSelf(member) && member.assignment().topicPartitions().contains(partition));
    }

    /**
     * Removes this node from a group that lists it under another URL, and returns whether it did. A static member that
     * rejoins keeps its old client id, so after a restart at a new address the others would call the old one.
     */
    public boolean removeStaleMember(String group, Duration timeout) {
        List<MemberToRemove> former = members(group, timeout).stream()
                .filter(member -> isSelf(member) && !member.clientId().startsWith(clientId()))
                .map(member -> new MemberToRemove(member.groupInstanceId().orElseThrow()))
                .toList();
        if (!former.isEmpty()) {
            KafkaClients.await(admin.get()
                    .removeMembersFromConsumerGroup(group, new RemoveMembersFromConsumerGroupOptions(former))
                    .all());
        }
        return !former.isEmpty();
    }

    /** Kafka Streams appends the number of its thread to the instance id. */
    private boolean isSelf(MemberDescription member) {
        return member.groupInstanceId()
                .filter(instance -> instance.equals(nodeId) || instance.startsWith(nodeId + "-"))
                .isPresent();
    }

    /** Whether the group is stable with fewer partitions assigned than there are. */
    boolean lacksOwners(String group, int partitions, Duration timeout) {
        var described = describe(group, timeout);
        return described != null
                && described.groupState() == GroupState.STABLE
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
            return KafkaClients.await(requireNonNull(admin.get()
                    .describeConsumerGroups(List.of(group), options)
                    .describedGroups()
                    .get(group)));
        } catch (GroupIdNotFoundException e) {
            return null;
        }
    }
}
