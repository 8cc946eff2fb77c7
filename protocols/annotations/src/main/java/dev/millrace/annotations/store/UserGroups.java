package dev.millrace.annotations.store;

import dev.millrace.ingest.core.EntityChange;
import dev.millrace.platform.views.PostingQuery;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.stored.Part;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Users and groups. Membership is stored on the member: a user or an annotation refers to its groups. */
public final class UserGroups {
    /** A user who has called the hub. {@code name} comes from their credentials. */
    public record AnnotationUser(String id, String name, List<String> groups, long version) {
        static AnnotationUser read(Part part) {
            Entity entity = part.encoded().entity();
            List<String> groups = entity.deleted()
                    ? List.of()
                    : AnnotationIds.names(entity, AnnotationIds.IN_GROUP, AnnotationIds.GROUP);
            return new AnnotationUser(
                    entity.id().substring(AnnotationIds.USER.length()),
                    AnnotationIds.label(entity),
                    groups,
                    part.version());
        }
    }

    /** A set of users who may read a set of annotations. */
    public record UserGroup(
            String id, String label, @Nullable String owner) {}

    private final AnnotationReader reader;
    private final AnnotationWriter writer;

    public UserGroups(AnnotationReader reader, AnnotationWriter writer) {
        this.reader = reader;
        this.writer = writer;
    }

    /** The caller's user, which is created on their first call. */
    public AnnotationUser current() {
        AnnotationPrincipal principal = reader.principal();
        Part part = reader.part(AnnotationIds.GROUPS, AnnotationIds.USER + principal.userId());
        return part != null && !part.encoded().deleted()
                ? AnnotationUser.read(part)
                : put(new AnnotationUser(
                        principal.userId(),
                        principal.name(),
                        List.of(),
                        part == null ? EntityChange.NEW : part.version()));
    }

    public UserGroup create(String label) {
        String owner = current().id();
        UserGroup group = new UserGroup(UUID.randomUUID().toString(), label, owner);
        Entity entity = Entity.builder(AnnotationIds.GROUP + group.id)
                .text(AnnotationIds.LABEL, label)
                .ref(AnnotationIds.OWNER, AnnotationIds.USER + owner)
                .build();
        writer.put(AnnotationIds.GROUPS, entity, EntityChange.NEW);
        return group;
    }

    public Optional<UserGroup> find(String id) {
        return Optional.ofNullable(live(AnnotationIds.GROUP + id))
                .map(part -> part.encoded().entity())
                .map(entity -> new UserGroup(id, AnnotationIds.label(entity), AnnotationIds.owner(entity)));
    }

    /** Allowed for the group's owner, its members and administrators. */
    public UserGroup get(String id) {
        UserGroup group = find(id).orElseThrow(() -> Problem.notFound("there is no group " + Problem.quote(id)));
        if (!reader.principal().groups().contains(id)) {
            reader.principal().requireOwner(group.owner, "the group");
        }
        return group;
    }

    public List<AnnotationUser> users(String group) {
        return reader.members(requireOwner(group)).stream()
                .filter(part -> part.encoded().id().startsWith(AnnotationIds.USER))
                .map(AnnotationUser::read)
                .toList();
    }

    /** The paths of the annotations that are shared with a group. */
    public List<String> annotations(String group) {
        return reader
                .find(
                        PostingQuery.anyOf(List.of(AnnotationIndexTerms.group(requireOwner(group)))),
                        0,
                        Integer.MAX_VALUE)
                .hits()
                .stream()
                .map(hit -> hit.id().substring(AnnotationIds.RESOURCE.length()))
                .toList();
    }

    public void setUser(String group, String id, boolean member) {
        requireOwner(group);
        Part part = live(AnnotationIds.USER + id);
        if (part == null) {
            throw Problem.notFound(
                    "there is no user with the id " + Problem.quote(id) + "; /user/current gives a user their id");
        }
        AnnotationUser user = AnnotationUser.read(part);
        put(new AnnotationUser(id, user.name, withMembership(user.groups, group, member), user.version));
    }

    public void setAnnotation(String group, String path, boolean member) {
        requireOwner(group);
        StoredAnnotation stored = reader.getForUpdate(path);
        writer.put(stored.sharedWith(withMembership(stored.groups(), group, member)));
    }

    private String requireOwner(String group) {
        reader.principal().requireOwner(get(group).owner, "the group");
        return group;
    }

    private @Nullable Part live(String id) {
        Part part = reader.part(AnnotationIds.GROUPS, id);
        return part == null || part.encoded().deleted() ? null : part;
    }

    private AnnotationUser put(AnnotationUser user) {
        Entity entity = Entity.builder(AnnotationIds.USER + user.id)
                .text(AnnotationIds.LABEL, user.name)
                .refs(
                        AnnotationIds.IN_GROUP,
                        user.groups.stream()
                                .map(group -> AnnotationIds.GROUP + group)
                                .toList())
                .build();
        writer.put(AnnotationIds.GROUPS, entity, user.version);
        return user;
    }

    private static List<String> withMembership(List<String> groups, String group, boolean member) {
        return member
                ? Stream.concat(groups.stream(), Stream.of(group)).distinct().toList()
                : groups.stream().filter(other -> !other.equals(group)).toList();
    }
}
