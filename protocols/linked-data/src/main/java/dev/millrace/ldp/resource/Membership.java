package dev.millrace.ldp.resource;

import dev.millrace.ldp.rdf.Graphs;
import dev.millrace.ldp.rdf.Terms;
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
 * @param inserted the predicate whose objects represent a member, or {@link #ITSELF} for the member itself
 */
public record Membership(Node resource, Node predicate, boolean inverse, Node inserted) {
    static final Node INSERTED = Terms.ldp("insertedContentRelation");

    /** Refers from a container to the {@link #marker} of the resource that shows its membership triples. */
    static final Node SHOWN_IN = Terms.hub("membershipShownIn");

    private static final Node ITSELF = Terms.ldp("MemberSubject");
    private static final Node RESOURCE = Terms.ldp("membershipResource");
    private static final Node HAS_MEMBER = Terms.ldp("hasMemberRelation");
    private static final Node MEMBER_OF = Terms.ldp("isMemberOfRelation");
    private static final Node DRAFT_SUBJECT = Terms.ldp("membershipSubject");
    private static final Node DRAFT_PREDICATE = Terms.ldp("membershipPredicate");

    static final Set<Node> SETTINGS = Set.of(RESOURCE, HAS_MEMBER, MEMBER_OF, INSERTED, DRAFT_SUBJECT, DRAFT_PREDICATE);

    static Membership direct(Node resource, Node predicate) {
        return new Membership(resource, predicate, false, ITSELF);
    }

    /** Uses the first IRI of each setting. A graph with more settings than {@link #settings} returns is contradictory. */
    static Membership of(Kind kind, Node container, Set<Triple> graph) {
        if (kind == Kind.BASIC) {
            return direct(container, Terms.RDFS_MEMBER);
        }
        Function<List<Node>, Optional<Node>> setting = names -> names.stream()
                .flatMap(name -> Graphs.objects(graph, container, name).stream())
                .filter(Node::isURI)
                .findFirst();
        Optional<Node> forward = setting.apply(List.of(HAS_MEMBER, DRAFT_PREDICATE));
        Optional<Node> backward = setting.apply(List.of(MEMBER_OF));
        Node usual = setting.apply(List.of(DRAFT_SUBJECT)).isPresent() ? Terms.RDFS_MEMBER : Terms.ldp("member");
        return new Membership(
                setting.apply(List.of(RESOURCE, DRAFT_SUBJECT)).orElse(container),
                forward.or(() -> backward).orElse(usual),
                forward.isEmpty() && backward.isPresent(),
                kind == Kind.INDIRECT ? setting.apply(List.of(INSERTED)).orElse(ITSELF) : ITSELF);
    }

    static Membership of(Resource container) {
        return of(container.kind(), container.node(), container.graph());
    }

    /** An IRI that only containers refer to, so that they can be found without reading every referrer of the resource. */
    static String marker(String path) {
        return "urn:millrace:membership:" + path;
    }

    /** The triples that declare this pattern, in the vocabularies of both the Recommendation and the 2013 draft. */
    Set<Triple> settings(Node container, boolean withInserted) {
        Set<Triple> settings = new LinkedHashSet<>();
        settings.add(Triple.create(container, RESOURCE, resource));
        settings.add(Triple.create(container, inverse ? MEMBER_OF : HAS_MEMBER, predicate));
        if (!inverse) {
            settings.add(Triple.create(container, DRAFT_SUBJECT, resource));
            settings.add(Triple.create(container, DRAFT_PREDICATE, predicate));
        }
        if (withInserted) {
            settings.add(Triple.create(container, INSERTED, inserted));
        }
        return settings;
    }

    public List<Triple> triples(Resource member) {
        List<Node> standIns = inserted.equals(ITSELF) ? List.of(member.node()) : member.values(inserted);
        return standIns.stream()
                .filter(node -> node.isURI() || (node.isLiteral() && !inverse))
                .map(this::triple)
                .toList();
    }

    /** Whether a triple matches this pattern, for any member. */
    public boolean covers(Triple triple) {
        return triple.getPredicate().equals(predicate)
                && (inverse ? triple.getObject() : triple.getSubject()).equals(resource);
    }

    private Triple triple(Node member) {
        return inverse ? Triple.create(member, predicate, resource) : Triple.create(resource, predicate, member);
    }
}
