package dev.millrace.ldp.resource;

import dev.millrace.query.read.Reads;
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
final class Members implements Iterator<Resource> {
    private static final int FETCH = 256;

    /** Sorts after every character of an id. */
    private static final String PAST = Character.toString(Character.MAX_CODE_POINT);

    /** The entities under one of the dataset's roots. */
    private final class Scan {
        private final String root;
        private Iterator<Part> rest = Collections.emptyIterator();
        private @Nullable Resource head;

        Scan(String root) {
            this.root = root;
        }

        void seek(String after) {
            rest = space.list(root + container, root + after, FETCH);
            advance();
        }

        void advance() {
            Part part = rest.hasNext() ? rest.next() : null;
            head = part == null ? null : new Resource(space, part.encoded().id().substring(root.length()), part);
        }

        void pass(Resource member) {
            String last = lastOf(member.path());
            for (int steps = 0; head != null && Reads.ID_ORDER.compare(head.path(), last) <= 0; steps++) {
                if (steps == FETCH) {
                    seek(last);
                } else {
                    advance();
                }
            }
        }
    }

    private final Space space;
    private final String container;
    private final List<Scan> scans;

    Members(Space space, List<String> roots, String container, @Nullable String after) {
        this.space = space;
        this.container = container;
        this.scans = roots.stream().map(Scan::new).toList();
        scans.forEach(scan -> scan.seek(after == null ? container : lastOf(after)));
    }

    private static String lastOf(String member) {
        return member.endsWith("/") ? member + PAST : member;
    }

    @Override
    public boolean hasNext() {
        return scans.stream().anyMatch(scan -> scan.head != null);
    }

    @Override
    public Resource next() {
        Resource first = null;
        for (Scan scan : scans) {
            if (scan.head != null && (first == null || Reads.ID_ORDER.compare(scan.head.path(), first.path()) < 0)) {
                first = scan.head;
            }
        }
        if (first == null) {
            throw new NoSuchElementException();
        }
        for (Scan scan : scans) {
            scan.pass(first);
        }
        return first;
    }
}
