package dev.millrace.annotations.store;

import dev.millrace.ingest.core.Change;
import dev.millrace.platform.views.Lookup;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Users and groups. Membership is stored on the member: a user or an annotation refers to its groups. */
public final class Groups {
    /** A user who has called the hub. {@code name} comes from their credentials. */
    public record User(String id, String name, List<String> groups, long version) {
        static User read(Part part) {
            Entity entity = part.encoded().entity();
            List<String> groups = entity.deleted() ? List.of() : Ids.names(entity, Ids.IN_GROUP, Ids.GROUP);
            return new User(entity.id().substring(Ids.USER.length()), Ids.label(entity), groups, part.version());
        }
    }

    /** A set of users who may read a set of annotations. */
    public record Group(String id, String label, @Nullable String owner) {}

    private final Reading reading;
    private final Writing writing;

    public Groups(Reading reading, Writing writing) {
        this.reading = reading;
        this.writing = writing;
    }

    /** The caller's user, which is created on their first call. */
    public User current() {
        Viewer viewer = reading.viewer();
        Part part = reading.part(Ids.GROUPS, Ids.USER + viewer.userId());
        return part != null && !part.encoded().deleted()
                ? User.read(part)
                : put(new User(viewer.userId(), viewer.name(), List.of(), part == null ? Change.NEW : part.version()));
    }

    public Group create(String label) {
        String owner = current().id();
        Group group = new Group(UUID.randomUUID().toString(), label, owner);
        Entity entity = Entity.builder(Ids.GROUP + group.id)
                .text(Ids.LABEL, label)
                .ref(Ids.OWNER, Ids.USER + owner)
                .build();
        writing.put(Ids.GROUPS, entity, Change.NEW);
        return group;
    }

    public Optional<Group> find(String id) {
        return Optional.ofNullable(live(Ids.GROUP + id))
                .map(part -> part.encoded().entity())
                .map(entity -> new Group(id, Ids.label(entity), Ids.owner(entity)));
    }

    /** Allowed for the group's owner, its members and administrators. */
    public Group get(String id) {
        Group group = find(id).orElseThrow(() -> Problem.notFound("there is no group " + Problem.quote(id)));
        if (!reading.viewer().groups().contains(id)) {
            reading.viewer().mustManage(group.owner, "the group");
        }
        return group;
    }

    public List<User> users(String group) {
        return reading.members(own(group)).stream()
                .filter(part -> part.encoded().id().startsWith(Ids.USER))
                .map(User::read)
                .toList();
    }

    /** The paths of the annotations that are shared with a group. */
    public List<String> annotations(String group) {
        return reading.find(Lookup.anyOf(List.of(IndexTerms.group(own(group)))), 0, Integer.MAX_VALUE).hits().stream()
                .map(hit -> hit.id().substring(Ids.RESOURCE.length()))
                .toList();
    }

    public void setUser(String group, String id, boolean member) {
        own(group);
        Part part = live(Ids.USER + id);
        if (part == null) {
            throw Problem.notFound(
                    "there is no user with the id " + Problem.quote(id) + "; /user/current gives a user their id");
        }
        User user = User.read(part);
        put(new User(id, user.name, set(user.groups, group, member), user.version));
    }

    public void setAnnotation(String group, String path, boolean member) {
        own(group);
        Stored stored = reading.own(path);
        writing.put(stored.sharedWith(set(stored.groups(), group, member)));
    }

    private String own(String group) {
        reading.viewer().mustManage(get(group).owner, "the group");
        return group;
    }

    private @Nullable Part live(String id) {
        Part part = reading.part(Ids.GROUPS, id);
        return part == null || part.encoded().deleted() ? null : part;
    }

    private User put(User user) {
        Entity entity = Entity.builder(Ids.USER + user.id)
                .text(Ids.LABEL, user.name)
                .refs(
                        Ids.IN_GROUP,
                        user.groups.stream().map(group -> Ids.GROUP + group).toList())
                .build();
        writing.put(Ids.GROUPS, entity, user.version);
        return user;
    }

    private static List<String> set(List<String> groups, String group, boolean member) {
        return member
                ? Stream.concat(groups.stream(), Stream.of(group)).distinct().toList()
                : groups.stream().filter(other -> !other.equals(group)).toList();
    }
}
