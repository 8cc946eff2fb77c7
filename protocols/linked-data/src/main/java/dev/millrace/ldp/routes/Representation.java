package dev.millrace.ldp.routes;

import dev.millrace.ldp.rdf.Graphs;
import dev.millrace.ldp.rdf.Terms;
import dev.millrace.ldp.resource.MemberPage;
import dev.millrace.ldp.resource.Membership;
import dev.millrace.ldp.resource.Resource;
import dev.millrace.ldp.resource.State;
import dev.millrace.web.http.Call;
import dev.millrace.web.http.Reply;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** One representation of a resource's graph: a format, the preferred parts, and optionally a page. */
final class Representation {
    private static final int MEMBERS_AT_A_TIME = 500;

    private final Target target;
    private final State state;
    private final Format format;
    private final Preferences wanted;
    private final @Nullable Pages pages;

    /** The parameters are those of the URL, or of a QUERY's body. */
    Representation(Target target, Format format, Preferences preferences, Map<String, List<String>> parameters) {
        this.target = target;
        this.state = new State(target.space(), target.resource());
        this.format = format;
        this.wanted = target.facet() == Target.Facet.NON_MEMBER ? Preferences.NO_MEMBERS : preferences;
        boolean asked = target.facet() == Target.Facet.PAGE;
        boolean offered = format == Format.TERSE
                && target.resource().isContainer()
                && (wanted.containment() || wanted.membership());
        this.pages = asked || offered ? new Pages(target.resource(), parameters, !asked) : null;
    }

    String tag() {
        String name = "" + format.letter + wanted.code()
                + (pages == null ? "" : Tags.hash(pages.url()).substring(0, 12));
        return Tags.of(state.version(), name);
    }

    /** The version is read before the members, so a tag is never newer than its body. */
    Reply reply(Call call) {
        String tag = tag();
        Reply reply = Tags.unchanged(call, state.version(), tag) ? Reply.empty(304) : body();
        return reply.header("ETag", tag)
                .header("Vary", "Accept, Prefer")
                .header("Cache-Control", "no-cache")
                .header("Content-Location", Urls.ascii(pages == null ? target.url() : pages.url()))
                .header("Preference-Applied", wanted.stated() ? "return=representation" : null);
    }

    private Reply body() {
        Resource resource = target.resource();
        List<Membership> rules = state.rules(wanted.containment(), wanted.membership(), format == Format.TERSE);
        boolean first = pages == null || pages.isFirst();
        Set<Triple> head = head(first);
        Chunks rest = new Chunks();
        if (pages == null && !rules.isEmpty()) {
            rest.add(resource, rules);
        }
        if (wanted.membership() && first) {
            state.foreign().forEach(listing -> rest.add(listing.container(), List.of(listing.rule())));
        }
        if (pages == null) {
            return format.write(resource.node(), head, Set.of(), rest);
        }
        MemberPage page = MemberPage.of(state, rules, pages.window());
        head.addAll(page.triples());
        if (format != Format.TERSE) {
            head.addAll(pages.triples(page));
        }
        return pages.link(format.write(resource.node(), head, pages.metadata(page), rest), page);
    }

    /** Blank nodes appear only on the first page, so that merging the pages does not duplicate them. */
    private Set<Triple> head(boolean first) {
        Set<Triple> head = new LinkedHashSet<>();
        if (wanted.minimal()) {
            if (format == Format.TERSE && target.resource().isContainer()) {
                head.add(Triple.create(target.resource().node(), Terms.TYPE, Terms.api("Container")));
            }
            head.addAll(state.managed());
        }
        head.addAll(Graphs.select(
                state.own(),
                triple -> state.isMembership(triple)
                        ? wanted.membership() && first
                        : wanted.minimal() && (first || Graphs.ground(triple))));
        if (wanted.membership()) {
            head.addAll(state.inherited());
        }
        return head;
    }

    /** The triples that list the members of several containers, in chunks. */
    private final class Chunks implements Iterator<List<Triple>> {
        private final Deque<Map.Entry<Resource, List<Membership>>> waiting = new ArrayDeque<>();
        private Iterator<Resource> members = Collections.emptyIterator();
        private List<Membership> rules = List.of();

        void add(Resource container, List<Membership> its) {
            waiting.add(Map.entry(container, its));
        }

        @Override
        public boolean hasNext() {
            while (!members.hasNext() && !waiting.isEmpty()) {
                Map.Entry<Resource, List<Membership>> next = waiting.remove();
                members = state.members(next.getKey());
                rules = next.getValue();
            }
            return members.hasNext();
        }

        @Override
        public List<Triple> next() {
            List<Triple> triples = new ArrayList<>();
            for (int i = 0; i < MEMBERS_AT_A_TIME && members.hasNext(); i++) {
                Resource member = members.next();
                rules.forEach(rule -> triples.addAll(rule.triples(member)));
            }
            return triples;
        }
    }
}
