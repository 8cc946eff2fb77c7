package dev.millrace.jobs.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.jobs.outbound.Exchange;
import dev.millrace.platform.catalogue.Dataset;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Encoded;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;

/**
 * One run of a job, from its bookmark to the end of its source.
 *
 * <p>A source that resets is copied by a full sync, so the sink is never empty in between. A sync is in the bookmark
 * before its first page, any later run goes on with it, and only the page that proves the source's end completes it.
 */
public final class Transfer {
    /** A batch is cut at this size, whatever its number of entities. */
    static final int BATCH_BYTES = 8 << 20;

    private static final int MOST_RESETS = 5;

    private final Means means;
    private final Store store;
    private final Plan plan;
    private final Bookmark bookmark;
    private final Echoes echoes;
    private final Runnable check;
    private final AtomicLong processed;
    private final boolean collapses;
    private final List<Encoded> held = new ArrayList<>();
    private long heldBytes;
    private long uncommitted;
    private int resets;

    /** {@code check} ends the run by throwing. {@code processed} counts the source's entities that have reached the sink. */
    public Transfer(
            Means means,
            Store store,
            Plan plan,
            Bookmark bookmark,
            Echoes echoes,
            Runnable check,
            AtomicLong processed) {
        this.means = means;
        this.store = store;
        this.plan = plan;
        this.bookmark = bookmark;
        this.echoes = echoes;
        this.check = check;
        this.processed = processed;
        this.collapses = plan.source() instanceof Plan.FromServer from && from.latestOnly();
    }

    public void run(boolean full) {
        means.platform().catalogue().sync();
        Inlet inlet = inlet();
        if (plan.sink() instanceof Plan.ToDataset to) {
            Dataset dataset = means.platform().catalogue().stores().get(store, to.name());
            boolean mayEcho = collapses && plan.transform() == null;
            run(inlet, new LocalOutlet(means, store, dataset, bookmark, mayEcho ? echoes : null), full);
            if (mayEcho) {
                echoes.settle(store, dataset);
            }
        } else {
            run(inlet, new RemoteOutlet(means.outbound(), (Plan.ToServer) plan.sink(), bookmark, check), full);
        }
    }

    private Inlet inlet() {
        if (plan.source() instanceof Plan.FromServer from) {
            return new RemoteInlet(means, store, from, plan.batchSize(), check);
        }
        return plan.source() instanceof Plan.FromMerged from
                ? LocalInlet.merged(means, store, from, plan)
                : LocalInlet.datasets(means, store, (Plan.FromDatasets) plan.source(), plan.batchSize());
    }

    private void run(Inlet inlet, Outlet outlet, boolean full) {
        String route = UUID.nameUUIDFromBytes((inlet.identity() + "\n" + outlet.identity()).getBytes(UTF_8))
                .toString();
        try (outlet) {
            if (full) {
                beginSync(route, asked(true));
            } else if (!bookmark.place().route().isEmpty()
                    && !bookmark.place().route().equals(route)) {
                echoes.forget();
                bookmark.move(new Bookmark.Place(route, "", ""));
            }
            boolean last = false;
            while (!last) {
                last = page(inlet, outlet, route);
            }
        } catch (Problem failure) {
            if (!bookmark.place().sync().isEmpty() && outlet.lostSync(failure)) {
                beginSync(route, asked(false));
            }
            throw failure;
        }
    }

    private boolean page(Inlet inlet, Outlet outlet, String route) {
        check.run();
        Inlet.Intake intake = inlet.read(bookmark.token(), entity -> take(entity, outlet), () -> reset(route));
        flush(outlet);
        check.run();
        String sync = bookmark.place().sync();
        outlet.commit(
                new Bookmark.Place(route, intake.token(), intake.last() ? "" : sync), intake.last() && !sync.isEmpty());
        processed.addAndGet(uncommitted);
        uncommitted = 0;
        return intake.last();
    }

    private void reset(String route) {
        if (++resets > MOST_RESETS) {
            throw Problem.unavailable("the source keeps asking to be read again from its beginning");
        }
        beginSync(route, asked(false));
    }

    /** A sync that takes another's place is of that one's kind. */
    private boolean asked(boolean otherwise) {
        String sync = bookmark.place().sync();
        return sync.isEmpty() ? otherwise : sync.startsWith(Bookmark.ASKED);
    }

    private void beginSync(String route, boolean asked) {
        echoes.forget();
        bookmark.move(new Bookmark.Place(route, "", (asked ? Bookmark.ASKED : "reset-") + UUID.randomUUID()));
    }

    private void take(Encoded entity, Outlet outlet) {
        if (held.size() >= plan.batchSize() || heldBytes >= BATCH_BYTES) {
            flush(outlet);
        }
        held.add(entity);
        heldBytes += entity.size();
        uncommitted++;
    }

    private void flush(Outlet outlet) {
        check.run();
        List<Encoded> batch = collapses ? latest(held) : List.copyOf(held);
        held.clear();
        heldBytes = 0;
        Plan.Transform transform = plan.transform();
        if (transform != null && !batch.isEmpty()) {
            transform(transform, batch, outlet);
        } else if (!batch.isEmpty()) {
            outlet.write(batch);
        }
    }

    /** For servers that do not heed {@code latestOnly}. */
    private static List<Encoded> latest(List<Encoded> entities) {
        Map<String, Encoded> latest = new LinkedHashMap<>();
        for (Encoded entity : entities) {
            latest.remove(entity.id());
            latest.put(entity.id(), entity);
        }
        return List.copyOf(latest.values());
    }

    /** The answer may be far larger than the question, so it is handed on in batches too. */
    private void transform(Plan.Transform transform, List<Encoded> batch, Outlet outlet) {
        byte[] body = Documents.write(Dialect.UDA, transform.withContext(), batch);
        List<Encoded> made = new ArrayList<>();
        long[] bytes = {0};
        try (Exchange answer = means.outbound().call(transform.endpoint(), Map.of(), body, check)) {
            Documents.read(
                    answer, Dialect.UDA, store, means.platform().settings().limits(), entity -> {
                        if (made.size() >= plan.batchSize() || bytes[0] >= BATCH_BYTES) {
                            outlet.write(List.copyOf(made));
                            made.clear();
                            bytes[0] = 0;
                        }
                        made.add(entity);
                        bytes[0] += entity.size();
                    });
        }
        if (!made.isEmpty()) {
            outlet.write(made);
        }
    }
}
