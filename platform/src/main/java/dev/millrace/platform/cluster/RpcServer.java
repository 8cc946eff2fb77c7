package dev.millrace.platform.cluster;

import static java.util.Objects.requireNonNull;

import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.platform.runtime.SpoolFactory;
import dev.millrace.schemas.problem.Problem;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Runs other nodes' calls on the services that this node hosts. The web layer has the route that leads here. */
public final class RpcServer {
    private static final Logger LOG = LoggerFactory.getLogger(RpcServer.class);

    /** A result in Base64, in the encoder's buffer and in the finished array. */
    private static final int ENCODING_COPIES = 3;

    private final PlacementRegistry placements;
    private final NodeSecret secret;
    private final SpoolFactory spools;

    public RpcServer(PlacementRegistry placements, NodeSecret secret, SpoolFactory spools) {
        this.placements = placements;
        this.secret = secret;
        this.spools = spools;
    }

    /** Whether the value of {@link RpcProtocol#SECRET_HEADER} shows that the caller is a node of this hub. */
    public boolean isNode(@Nullable String presented) {
        return secret.matches(presented);
    }

    /** Returns the body of the response. A failure of the call is encoded in it, not thrown. */
    public byte[] serve(String service, int partition, String methodName, InputStream body) {
        Object result;
        long heldBefore;
        try (Spool spool = spools.create();
                DataInputStream in = new DataInputStream(body)) {
            Placement<?> placement = placements.find(service);
            if (placement == null) {
                throw new PartitionMovedException();
            }
            Method method = placement.method(methodName);
            Object[] arguments = RpcProtocol.decodeArguments(method, in, spool);
            heldBefore = MemoryLease.held();
            result = method.invoke(placement.hosted(partition), arguments);
        } catch (InvocationTargetException e) {
            return encodeFailure(requireNonNull(e.getCause()));
        } catch (IOException | IllegalAccessException | RuntimeException e) {
            return encodeFailure(e);
        }
        // Only reads hold anything, so this never restarts a write.
        MemoryLease.useForEntity(ENCODING_COPIES * (MemoryLease.held() - heldBefore));
        return RpcProtocol.encodeResult(result);
    }

    private static byte[] encodeFailure(Throwable failure) {
        MemoryLease.check();
        if (failure instanceof PartitionMovedException) {
            return RpcProtocol.encodeMoved();
        } else if (failure instanceof Problem problem) {
            return RpcProtocol.encodeProblem(problem);
        }
        LOG.error("A call from another node failed", failure);
        return RpcProtocol.encodeProblem(Placement.outcomeUnknown("another node failed"));
    }
}
