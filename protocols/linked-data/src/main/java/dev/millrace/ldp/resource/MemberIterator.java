package dev.millrace.ldp.resource;

import dev.millrace.platform.memory.MemoryScope;
import dev.millrace.query.read.ReadService;
import dev.millrace.schemas.stored.Part;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;

/**
 * Lists a container's members: every live entity under its path that is not inside a nested container. A nested
 * container sorts directly before its descendants, so they are skipped as one range.
 */
final class MemberIterator implements Iterator<LdpResource> {
    private static final int FETCH_SIZE = 256;

    /** Sorts after every character of an id. */
    private static final String MAX_CHARACTER = Character.toString(Character.MAX_CODE_POINT);

    /** The entities under one of the dataset's roots. */
    private final class RootScan {
        private final String root;
        private final MemoryScope fetched = new MemoryScope();
        private Iterator<Part> rest = Collections.emptyIterator();
        private @Nullable LdpResource head;

        RootScan(String root) {
            this.root = root;
        }

        void seek(String after) {
            rest = fetched.replace(() -> tree.list(root + container, root + after, FETCH_SIZE));
            advance();
        }

        void advance() {
            Part part = rest.hasNext() ? rest.next() : null;
            head = part == null
                    ? null
                    : new LdpResource(tree, part.encoded().id().substring(root.length()), part);
        }

        void skipPast(LdpResource member) {
            String last = lastPathWithin(member.path());
            for (int steps = 0; head != null && ReadService.ID_ORDER.compare(head.path(), last) <= 0; steps++) {
                if (steps == FETCH_SIZE) {
                    seek(last);
                } else {
                    advance();
                }
            }
        }
    }

    private final ResourceTree tree;
    private final String container;
    private final List<RootScan> scans;

    MemberIterator(ResourceTree tree, List<String> roots, String container, @Nullable String after) {
        this.tree = tree;
        this.container = container;
        this.scans = roots.stream().map(RootScan::new).toList();
        scans.forEach(scan -> scan.seek(after == null ? container : lastPathWithin(after)));
    }

    private static String lastPathWithin(String member) {
        return member.endsWith("/") ? member + MAX_CHARACTER : member;
    }

    @Override
    public boolean hasNext() {
        return scans.stream().anyMatch(scan -> scan.head != null);
    }

    @Override
    public LdpResource next() {
        LdpResource first = null;
        for (RootScan scan : scans) {
            if (scan.head != null
                    && (first == null || ReadService.ID_ORDER.compare(scan.head.path(), first.path()) < 0)) {
                first = scan.head;
            }
        }
        if (first == null) {
            throw new NoSuchElementException();
        }
        for (RootScan scan : scans) {
            scan.skipPast(first);
        }
        return first;
    }
}
