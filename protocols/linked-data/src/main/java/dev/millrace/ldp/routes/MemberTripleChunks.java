package dev.millrace.ldp.routes;

import dev.millrace.ldp.rdf.RdfFootprint;
import dev.millrace.ldp.resource.LdpResource;
import dev.millrace.ldp.resource.MembershipPattern;
import dev.millrace.ldp.resource.ResourceTree;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import org.apache.jena.graph.Triple;
import org.jspecify.annotations.Nullable;

/** The triples that list the members of several containers, in chunks. Between steps it keeps only paths. */
final class MemberTripleChunks {
    private static final int MEMBERS_PER_CHUNK = 500;
    private static final int MAX_CHUNK_BYTES = 1 << 20;

    private record Listing(String container, List<MembershipPattern> patterns) {}

    private final ResourceTree tree;
    private final Deque<Listing> listings = new ArrayDeque<>();
    private @Nullable Iterator<LdpResource> members;
    private @Nullable String after;

    MemberTripleChunks(ResourceTree tree) {
        this.tree = tree;
    }

    void add(LdpResource container, List<MembershipPattern> patterns) {
        MemoryLease.retain(Footprint.ofText(container.path()));
        listings.add(new Listing(container.path(), patterns));
    }

    /** Null at the end. If it throws, the position has not moved. */
    @Nullable
    List<Triple> next() {
        for (Listing listing = listings.peek(); listing != null; listing = listings.peek()) {
            if (members == null) {
                members = tree.members(listing.container, after);
            }
            if (members.hasNext()) {
                return chunk(members, listing.patterns);
            }
            listings.remove();
            members = null;
            after = null;
        }
        return null;
    }

    private List<Triple> chunk(Iterator<LdpResource> rest, List<MembershipPattern> patterns) {
        List<Triple> triples = new ArrayList<>();
        String last = after;
        long bytes = 0;
        for (int i = 0; i < MEMBERS_PER_CHUNK && bytes < MAX_CHUNK_BYTES && rest.hasNext(); i++) {
            LdpResource member = rest.next();
            for (MembershipPattern pattern : patterns) {
                List<Triple> listed = pattern.triples(member);
                bytes += RdfFootprint.ofLines(listed);
                triples.addAll(listed);
            }
            last = member.path();
        }
        MemoryLease.use(bytes);
        after = last;
        return triples;
    }

    void suspend() {
        members = null;
    }
}
