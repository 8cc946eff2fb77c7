package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.TripleSets;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.apache.jena.graph.Node;
import org.apache.jena.graph.Triple;

/**
 * The pattern of the triple that a container has for each member. These triples are derived, never stored, so adding a
 * member writes only one entity.
 *
 * @param inverse whether the member is the subject and {@code resource} the object
 * @param inserted the predicate whose objects represent a member, or {@link #MEMBER_SUBJECT} for the member itself
 */
public record MembershipPattern(Node resource, Node predicate, boolean inverse, Node inserted) {
    static final Node INSERTED_CONTENT_RELATION = LdpTerms.ldp("insertedContentRelation");

    /** Refers from a container to the {@link #marker} of the resource that shows its membership triples. */
    static final Node SHOWN_IN = LdpTerms.hub("membershipShownIn");

    private static final Node MEMBER_SUBJECT = LdpTerms.ldp("MemberSubject");
    private static final Node MEMBERSHIP_RESOURCE = LdpTerms.ldp("membershipResource");
    private static final Node HAS_MEMBER = LdpTerms.ldp("hasMemberRelation");
    private static final Node MEMBER_OF = LdpTerms.ldp("isMemberOfRelation");
    private static final Node DRAFT_SUBJECT = LdpTerms.ldp("membershipSubject");
    private static final Node DRAFT_PREDICATE = LdpTerms.ldp("membershipPredicate");

    static final Set<Node> SETTINGS = Set.of(
            MEMBERSHIP_RESOURCE, HAS_MEMBER, MEMBER_OF, INSERTED_CONTENT_RELATION, DRAFT_SUBJECT, DRAFT_PREDICATE);

    static MembershipPattern direct(Node resource, Node predicate) {
        return new MembershipPattern(resource, predicate, false, MEMBER_SUBJECT);
    }

    /** Uses the first IRI of each setting. A graph with more settings than {@link #settings} returns is contradictory. */
    static MembershipPattern of(InteractionModel model, Node container, Set<Triple> graph) {
        if (model == InteractionModel.BASIC_CONTAINER) {
            return direct(container, LdpTerms.RDFS_MEMBER);
        }
        Function<List<Node>, Optional<Node>> setting = names -> names.stream()
                .flatMap(name -> TripleSets.objects(graph, container, name).stream())
                .filter(Node::isURI)
                .findFirst();
        Optional<Node> forward = setting.apply(List.of(HAS_MEMBER, DRAFT_PREDICATE));
        Optional<Node> backward = setting.apply(List.of(MEMBER_OF));
        Node usual = setting.apply(List.of(DRAFT_SUBJECT)).isPresent() ? LdpTerms.RDFS_MEMBER : LdpTerms.ldp("member");
        return new MembershipPattern(
                setting.apply(List.of(MEMBERSHIP_RESOURCE, DRAFT_SUBJECT)).orElse(container),
                forward.or(() -> backward).orElse(usual),
                forward.isEmpty() && backward.isPresent(),
                model == InteractionModel.INDIRECT_CONTAINER
                        ? setting.apply(List.of(INSERTED_CONTENT_RELATION)).orElse(MEMBER_SUBJECT)
                        : MEMBER_SUBJECT);
    }

    static MembershipPattern of(LdpResource container) {
        return of(container.model(), container.node(), container.graph());
    }

    /** An IRI that only containers refer to, so that they can be found without reading every referrer of the resource. */
    static String marker(String path) {
        return "urn:millrace:membership:" + path;
    }

    /** The triples that declare this pattern, in the vocabularies of both the Recommendation and the 2013 draft. */
    Set<Triple> settings(Node container, boolean withInserted) {
        Set<Triple> settings = new LinkedHashSet<>();
        settings.add(Triple.create(container, MEMBERSHIP_RESOURCE, resource));
        settings.add(Triple.create(container, inverse ? MEMBER_OF : HAS_MEMBER, predicate));
        if (!inverse) {
            settings.add(Triple.create(container, DRAFT_SUBJECT, resource));
            settings.add(Triple.create(container, DRAFT_PREDICATE, predicate));
        }
        if (withInserted) {
            settings.add(Triple.create(container, INSERTED_CONTENT_RELATION, inserted));
        }
        return settings;
    }

    public List<Triple> triples(LdpResource member) {
        List<Node> standIns = inserted.equals(MEMBER_SUBJECT) ? List.of(member.node()) : member.values(inserted);
        return standIns.stream()
                .filter(node -> node.isURI() || (node.isLiteral() && !inverse))
                .map(this::triple)
                .toList();
    }

    /** Whether a triple matches this pattern, for any member. */
    public boolean matches(Triple triple) {
        return triple.getPredicate().equals(predicate)
                && (inverse ? triple.getObject() : triple.getSubject()).equals(resource);
    }

    private Triple triple(Node member) {
        return inverse ? Triple.create(member, predicate, resource) : Triple.create(resource, predicate, member);
    }
}
