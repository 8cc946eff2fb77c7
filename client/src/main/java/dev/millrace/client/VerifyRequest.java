package dev.millrace.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.problem.Problem;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.util.function.Consumer;

/** A request to verify that the hub's derived data agrees with its dataset topics. It is immutable. */
public final class VerifyRequest {
    private final MillraceClient hub;
    private final boolean allStores;
    private final boolean repair;

    VerifyRequest(MillraceClient hub, boolean allStores, boolean repair) {
        this.hub = hub;
        this.allStores = allStores;
        this.repair = repair;
    }

    /** Verifies every store of the hub, and not only the client's. */
    public VerifyRequest allStores() {
        return new VerifyRequest(hub, true, repair);
    }

    /** Repairs what differs, and then verifies again. */
    public VerifyRequest repair() {
        return new VerifyRequest(hub, allStores, true);
    }

    public VerifySummary run() {
        return run(line -> {});
    }

    /**
     * Gives each line of the report as it arrives. Its {@code type} is progress, difference, foreign or summary.
     *
     * @throws HubException if the verification fails, or its report ends before the summary
     */
    public VerifySummary run(Consumer<Json.Obj> listener) {
        HubRequest request = hub.request("POST", "/verify")
                .parameter("store", allStores ? null : hub.storeName())
                .parameter("repair", repair ? true : null);
        try (HubResponse response = request.send()) {
            BufferedReader lines = new BufferedReader(new InputStreamReader(response.body(), UTF_8));
            for (String text = lines.readLine(); text != null; text = lines.readLine()) {
                Json.Obj line = parse(text);
                if ("error".equals(line.text("type"))) {
                    throw new HubException(
                            (int) line.integer("status", 0), "the verification failed: " + line.text("message"), null);
                }
                listener.accept(line);
                if ("summary".equals(line.text("type"))) {
                    return VerifySummary.read(line);
                }
            }
            throw new HubException(0, "the verification's report ended before its summary", null);
        } catch (IOException e) {
            throw new HubException(0, "the verification's report was cut short: " + e.getMessage(), e);
        }
    }

    private static Json.Obj parse(String text) {
        try {
            return JsonInput.parse(text.getBytes(UTF_8)).asObject("line");
        } catch (Problem e) {
            throw new HubException(0, "the answer is not a verification's report: " + e.getMessage(), e);
        }
    }
}
