package dev.millrace.jobs.transfer;

import dev.millrace.jobs.outbound.Endpoint;
import dev.millrace.jobs.outbound.Exchange;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Dialect;
import dev.millrace.schemas.wire.Encoded;
import dev.millrace.web.http.Paging;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;

/** The changes or the listing of a dataset on another server. */
final class RemoteInlet implements Inlet {
    private static final int LONGEST_TOKEN = 16_384;

    private final Means means;
    private final Store store;
    private final Plan.FromServer from;
    private final int batchSize;
    private final Runnable check;
    private final boolean wod;
    private final boolean listing;

    RemoteInlet(Means means, Store store, Plan.FromServer from, int batchSize, Runnable check) {
        this.means = means;
        this.store = store;
        this.from = from;
        this.batchSize = batchSize;
        this.check = check;
        this.wod = from.dialect() == Dialect.WOD;
        this.listing = from.endpoint().url().getPath().matches(".*/entities/?");
    }

    @Override
    public String identity() {
        return from.dialect() + " " + from.endpoint().url();
    }

    @Override
    public Intake read(String token, Consumer<Encoded> entities, Runnable onReset) {
        try (Exchange answer = get(token, true)) {
            List<String> reset = answer.headers(wod ? "x-wod-full-sync" : "universal-data-api-fullsync");
            if (!reset.isEmpty() && reset.stream().allMatch("true"::equalsIgnoreCase)) {
                onReset.run();
                // Web of Data answers with the new content; the Universal Data API wants to be asked again.
                return wod || token.isEmpty() ? page(answer, "", entities) : read("", entities, onReset);
            }
            return page(answer, token, entities);
        }
    }

    private Intake page(Exchange answer, String token, Consumer<Encoded> entities) {
        Documents.Read read = Documents.read(
                answer, from.dialect(), store, means.platform().settings().limits(), entities);
        String next = answer.headers(Paging.NEXT_HEADER).stream()
                .filter(value -> wod && !value.isEmpty())
                .findFirst()
                .orElse(read.token());
        if (next.length() > LONGEST_TOKEN) {
            throw Problem.invalid(answer.describe() + " gave a token of more than " + LONGEST_TOKEN + " characters");
        }
        boolean stuck = next.isEmpty() || next.equals(token);
        if (stuck && read.count() == batchSize) {
            // A server that heeds the page size but gives no way to go on would have the rest taken for deleted.
            try (Exchange whole = get(token, false)) {
                Documents.read(
                        whole,
                        from.dialect(),
                        store,
                        means.platform().settings().limits(),
                        entities);
            }
        }
        boolean last = stuck || read.count() == 0;
        // The end of a listing says nothing of later changes, so each run reads it all.
        return new Intake(last && listing ? "" : next.isEmpty() ? token : next, last);
    }

    private Exchange get(String token, boolean paged) {
        Endpoint endpoint = from.endpoint();
        String size = wod ? "take" : "limit";
        if (paged && !endpoint.hasParameter(size)) {
            endpoint = endpoint.with(size, Integer.toString(batchSize));
        }
        if (from.latestOnly() && !listing && !endpoint.hasParameter("latestOnly")) {
            endpoint = endpoint.with("latestOnly", "true");
        }
        if (!token.isEmpty()) {
            // Web of Data's specification and its servers spell the parameter differently.
            endpoint = wod
                    ? endpoint.with("nextdata", token).with("token", token)
                    : endpoint.with(listing ? "from" : "since", token);
        }
        return means.outbound().call(endpoint, Map.of(), null, check);
    }
}
