package dev.millrace.ldp.routes;

import dev.millrace.ldp.rdf.LdpTerms;
import dev.millrace.ldp.rdf.TripleSets;
import dev.millrace.ldp.resource.LdpResource;
import dev.millrace.ldp.resource.MemberPage;
import dev.millrace.ldp.resource.MembershipPattern;
import dev.millrace.ldp.resource.ResourceState;
import dev.millrace.web.http.Reply;
import dev.millrace.web.http.RequestContext;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** One representation of a resource's graph: a format, the preferred parts, and optionally a page. */
final class RdfRepresentation {

    private final LdpRequestTarget target;
    private final ResourceState state;
    private final RdfFormat format;
    private final ContainerPreferences preferences;
    private final @Nullable ContainerPaging paging;

    /** The parameters are those of the URL, or of a QUERY's body. */
    RdfRepresentation(
            LdpRequestTarget target,
            RdfFormat format,
            ContainerPreferences requested,
            Map<String, List<String>> parameters) {
        this.target = target;
        this.state = new ResourceState(target.tree(), target.resource());
        this.format = format;
        this.preferences =
                target.view() == LdpRequestTarget.ResourceView.NON_MEMBER ? ContainerPreferences.NO_MEMBERS : requested;
        boolean asked = target.view() == LdpRequestTarget.ResourceView.PAGE;
        boolean offered = format == RdfFormat.TERSE
                && target.resource().isContainer()
                && (preferences.containment() || preferences.membership());
        this.paging = asked || offered ? new ContainerPaging(target.resource(), parameters, !asked) : null;
    }

    String tag() {
        String name = "" + format.tagCode + preferences.tagCode()
                + (paging == null ? "" : LdpEntityTags.hash(paging.url()).substring(0, 12));
        return LdpEntityTags.of(state.version(), name);
    }

    /** The version is read before the members, so a tag is never newer than its body. */
    Reply reply(RequestContext call) {
        String tag = tag();
        Reply reply = LdpEntityTags.isNotModified(call, state.version(), tag) ? Reply.empty(304) : body();
        return reply.header("ETag", tag)
                .header("Vary", "Accept, Prefer")
                .header("Cache-Control", "no-cache")
                .header("Content-Location", ResourcePaths.toAscii(paging == null ? target.url() : paging.url()))
                .header("Preference-Applied", preferences.stated() ? "return=representation" : null);
    }

    private Reply body() {
        LdpResource resource = target.resource();
        List<MembershipPattern> patterns =
                state.memberPatterns(preferences.containment(), preferences.membership(), format == RdfFormat.TERSE);
        boolean first = paging == null || paging.isFirst();
        Set<Triple> head = head(first);
        MemberTripleChunks rest = new MemberTripleChunks(target.tree());
        if (paging == null && !patterns.isEmpty()) {
            rest.add(resource, patterns);
        }
        if (preferences.membership() && first) {
            state.externalListings().forEach(listing -> rest.add(listing.container(), List.of(listing.pattern())));
        }
        if (paging == null) {
            return format.write(resource.node(), head, Set.of(), rest);
        }
        MemberPage page = MemberPage.of(state, patterns, paging.request());
        head.addAll(page.triples());
        if (format != RdfFormat.TERSE) {
            head.addAll(paging.triples(page));
        }
        return paging.addLinks(format.write(resource.node(), head, paging.metadata(page), rest), page);
    }

    /** Blank nodes appear only on the first page, so that merging the pages does not duplicate them. */
    private Set<Triple> head(boolean first) {
        Set<Triple> head = new LinkedHashSet<>();
        if (preferences.minimal()) {
            if (format == RdfFormat.TERSE && target.resource().isContainer()) {
                head.add(Triple.create(target.resource().node(), LdpTerms.TYPE, LdpTerms.api("Container")));
            }
            head.addAll(state.serverTriples());
        }
        head.addAll(TripleSets.select(
                state.clientTriples(),
                triple -> state.isMembership(triple)
                        ? preferences.membership() && first
                        : preferences.minimal() && (first || TripleSets.isGround(triple))));
        if (preferences.membership()) {
            head.addAll(state.inverseMembershipTriples());
        }
        return head;
    }
}
