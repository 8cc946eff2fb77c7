package dev.millrace.jobs.sink;

import dev.millrace.ingest.core.WriteRequest;
import dev.millrace.ingest.core.WriteResult;
import dev.millrace.ingest.submit.PeerEntities;
import dev.millrace.jobs.outbound.EntityArrayCodec;
import dev.millrace.jobs.outbound.HttpEndpoint;
import dev.millrace.jobs.outbound.OutboundClient;
import dev.millrace.jobs.outbound.OutboundResponse;
import dev.millrace.jobs.stage.JobContext;
import dev.millrace.jobs.stage.Replication;
import dev.millrace.jobs.stage.SourceEntity;
import dev.millrace.platform.catalogue.Peer;
import dev.millrace.platform.catalogue.PeerHeader;
import dev.millrace.platform.catalogue.PeerLinks;
import dev.millrace.schemas.problem.Problem;
import dev.millrace.schemas.wire.Dialect;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The server to which one run posts. The first request is in the form that any server reads, and has a {@link PeerHeader}.
 * A Millrace hub refuses it and names its dataset, and gets {@link PeerEntities} from then on. So other servers see no
 * request that is not meant for them.
 */
final class Receiver {
    private static final Duration CHECK_TIMEOUT = Duration.ofSeconds(5);
    private static final int MAX_ATTEMPTS = 3;

    private final OutboundClient client;
    private final JobContext context;
    private final HttpEndpoint endpoint;
    private final Dialect dialect;
    private final String jobName;
    private boolean greeted;

    Receiver(OutboundClient client, JobContext context, HttpEndpoint endpoint, Dialect dialect, PeerLinks peers) {
        this.client = client;
        this.context = context;
        this.endpoint = endpoint;
        this.dialect = dialect;
        this.jobName = peers.nameOfJob(context.store(), context.jobId());
    }

    String identity() {
        return dialect + " " + endpoint.url();
    }

    boolean isPeer() {
        return expected() != null;
    }

    private @Nullable String expected() {
        return context.checkpoint().peers().sink();
    }

    /** Asks a known hub once in a run whether it still has the same dataset, and whether it copies the other way. */
    void greet() {
        if (!greeted && isPeer()) {
            greeted = true;
            try (OutboundResponse response = client.post(
                    endpoint, Map.of(PeerHeader.NAME, header().text()), new byte[0], context.cancellationCheck())) {
                meet(Peer.of(response.peer()));
            } catch (Problem failure) {
                int status = OutboundClient.statusOf(failure);
                meet(status == 400 || status == 415 || status == 422 ? null : refusingPeer(failure));
            }
        }
    }

    /** {@code headers} is told whether the receiver is a Millrace hub. */
    void post(List<SourceEntity> entities, Function<Boolean, Map<String, String>> headers) {
        greet();
        for (int attempt = 1; ; attempt++) {
            boolean peer = isPeer();
            Map<String, String> all = new HashMap<>(headers.apply(peer));
            all.put(PeerHeader.NAME, (peer ? writeHeader() : header()).text());
            byte[] body = peer
                    ? EntityArrayCodec.writeForPeer(entities)
                    : EntityArrayCodec.write(
                            dialect,
                            true,
                            entities.stream().map(SourceEntity::entity).toList());
            try (OutboundResponse response = client.post(endpoint, all, body, context.cancellationCheck())) {
                if (peer && response.peer() == null) {
                    meet(null);
                } else if (peer) {
                    context.replication()
                            .count(WriteResult.read(response.readJson().asObject("counts")));
                }
                return;
            } catch (Problem failure) {
                if (attempt == MAX_ATTEMPTS) {
                    throw failure;
                }
                greeted = true;
                meet(refusingPeer(failure));
            }
        }
    }

    /** The dataset that a hub names in its 412. Any other failure is thrown. */
    private static Peer refusingPeer(Problem failure) {
        Peer peer = OutboundClient.statusOf(failure) == 412
                        && failure.details().get(OutboundClient.PEER_DETAIL) instanceof String header
                ? Peer.of(PeerHeader.parse(header))
                : null;
        if (peer == null) {
            throw failure;
        }
        return peer;
    }

    private void meet(@Nullable Peer peer) {
        if (peer == null && !context.checkpoint().wasRewound()) {
            throw Replication.notAHub("receiver");
        }
        String before = expected();
        String now = peer == null ? null : peer.dataset();
        context.checkpoint().setPeers(context.checkpoint().peers().withSink(now));
        context.replication().setSink(peer, null);
        if (before != null && !before.equals(now)) {
            throw new SinkWriter.SinkReplacedException();
        }
    }

    private PeerHeader header() {
        return PeerHeader.BASIC
                .with("address", context.replication().sourceAddress())
                .with("expect", expected());
    }

    private PeerHeader writeHeader() {
        WriteRequest.JobWrite write = context.replication().jobWrite(jobName);
        return header().with("job", write.job())
                .with("source", write.source())
                .with("two-way", write.twoWay())
                .with("overwrite", write.overwrite())
                .with("force", write.force())
                .with("own-sync", write.ownSync());
    }

    /** For use after the run. Of another kind of server, a job cannot tell that it has been replaced. */
    BooleanSupplier replacementCheck() {
        if (!isPeer()) {
            return () -> false;
        }
        Map<String, String> headers = Map.of(PeerHeader.NAME, header().text());
        return () -> {
            try {
                client.post(
                                new HttpEndpoint(endpoint.url(), endpoint.login(), CHECK_TIMEOUT),
                                headers,
                                new byte[0],
                                () -> {})
                        .close();
                return false;
            } catch (Problem failure) {
                return OutboundClient.statusOf(failure) == 412;
            }
        };
    }
}
