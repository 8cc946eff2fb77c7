package dev.millrace.jobs.transfer;

import dev.millrace.jobs.outbound.Outbound;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Encoded;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** A URL that is posted one batch at a time. The place moves after the answer, so a batch may arrive twice. */
final class RemoteOutlet implements Outlet {
    private static final String SYNC = "universal-data-api-full-sync-";

    private final Outbound outbound;
    private final Plan.ToServer to;
    private final Bookmark bookmark;
    private final Runnable check;
    private String begun = "";
    private boolean claimed;

    RemoteOutlet(Outbound outbound, Plan.ToServer to, Bookmark bookmark, Runnable check) {
        this.outbound = outbound;
        this.to = to;
        this.bookmark = bookmark;
        this.check = check;
    }

    @Override
    public String identity() {
        return to.dialect() + " " + to.endpoint().url();
    }

    @Override
    public void write(List<Encoded> entities) {
        post(entities, false);
    }

    @Override
    public void commit(Bookmark.Place next, boolean endsSync) {
        if (mustBegin()) {
            post(List.of(), false);
        }
        if (endsSync) {
            post(List.of(), true);
        }
        if (!next.equals(bookmark.place())) {
            bookmark.move(next);
        }
    }

    private boolean mustBegin() {
        String sync = bookmark.place().sync();
        return !sync.isEmpty() && bookmark.token().isEmpty() && !begun.equals(sync);
    }

    private void post(List<Encoded> entities, boolean endsSync) {
        if (!claimed) {
            // Stops the job's earlier node at its next commit, before it can send what is older than this.
            bookmark.move(bookmark.place());
            claimed = true;
        }
        String sync = bookmark.place().sync();
        Map<String, String> headers = new HashMap<>();
        if (!sync.isEmpty()) {
            headers.put(SYNC + "id", sync);
        }
        if (mustBegin() || endsSync) {
            headers.put(SYNC + (endsSync ? "end" : "start"), "true");
        }
        outbound.call(to.endpoint(), headers, Documents.write(to.dialect(), true, entities), check)
                .close();
        begun = sync;
    }

    @Override
    public boolean lostSync(Problem failure) {
        return failure.details().get(Outbound.STATUS) instanceof Integer status && (status == 409 || status == 410);
    }
}
