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
 * The triple that a container states for each member. Such triples are never stored, so adding a member writes one entity.
 *
 * @param inverse whether the member is the subject, and {@code resource} the object
 * @param inserted the predicate whose objects stand for a member, or {@link #ITSELF}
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

    /** Takes the first IRI for each setting. A graph that says more than {@link #settings} then gives is contradictory. */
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

    /** Only containers refer to this, so they are found without reading all that refers to the resource itself. */
    static String marker(String path) {
        return "urn:millrace:membership:" + path;
    }

    /** The triples that state this, in the words of the Recommendation and of the draft. */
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

    /** Whether a triple has the form of these. */
    public boolean covers(Triple triple) {
        return triple.getPredicate().equals(predicate)
                && (inverse ? triple.getObject() : triple.getSubject()).equals(resource);
    }

    private Triple triple(Node member) {
        return inverse ? Triple.create(member, predicate, resource) : Triple.create(resource, predicate, member);
    }
}
