package dev.millrace.annotations.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.platform.views.PostingQuery;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.access.Action;
import dev.millrace.web.access.Caller;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A caller, and what they may do with annotations. An owner may change, a group's members may read, and an
 * administrator may do anything.
 *
 * @param id derived from the name, so it is known before the user is stored; null on a hub without authentication
 */
public record AnnotationPrincipal(@Nullable String id, String name, boolean admin, List<String> groups) {
    static AnnotationPrincipal of(Caller caller) {
        String id = caller.equals(Caller.ANYONE)
                ? null
                : UUID.nameUUIDFromBytes(caller.name().getBytes(UTF_8)).toString();
        return new AnnotationPrincipal(id, caller.name(), caller.may(Action.ADMIN, Caller.ALL, Caller.ALL), List.of());
    }

    /** The id of a caller who is known to be authenticated, as every caller but an administrator is. */
    String userId() {
        return requireNonNull(id);
    }

    public boolean mayChange(@Nullable String owner) {
        return admin || (owner != null && owner.equals(id));
    }

    public boolean mayRead(StoredAnnotation stored) {
        return stored.isContainer() || mayChange(stored.owner()) || !Collections.disjoint(groups, stored.groups());
    }

    /** Throws unless the caller is the owner or an administrator. */
    public void requireOwner(@Nullable String owner, String what) {
        if (!mayChange(owner)) {
            throw new Problem(Problem.Kind.FORBIDDEN, "this is for the owner of " + what + ", or an administrator");
        }
    }

    public void requireReadable(StoredAnnotation stored) {
        if (!mayRead(stored)) {
            throw new Problem(
                    Problem.Kind.FORBIDDEN,
                    Problem.quote(stored.path()) + " is not yours, nor shared with a group of yours");
        }
    }

    /** Narrows a lookup to what the caller may read. */
    public PostingQuery readable(PostingQuery lookup) {
        return admin
                ? lookup
                : lookup.and(audiences().stream()
                        .map(PostingQuery.TermMatch::exactly)
                        .toList());
    }

    /** Narrows a lookup to what the caller may change. */
    public PostingQuery changeable(PostingQuery lookup) {
        return admin
                ? lookup
                : lookup.and(List.of(PostingQuery.TermMatch.exactly(AnnotationIndexTerms.owner(userId()))));
    }

    List<String> audiences() {
        return Stream.concat(
                        Stream.of(AnnotationIndexTerms.owner(userId())),
                        groups.stream().map(AnnotationIndexTerms::group))
                .toList();
    }
}
