package dev.millrace.platform.cluster;

import com.fasterxml.jackson.annotation.JsonProperty;
import dev.millrace.platform.memory.Footprint;
import dev.millrace.platform.memory.MemoryLease;
import dev.millrace.platform.runtime.Spool;
import dev.millrace.schemas.problem.Problem;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.reflect.Method;
import java.lang.reflect.Type;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.util.ClassUtils;
import tools.jackson.core.StreamReadConstraints;
import tools.jackson.core.json.JsonFactory;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.type.TypeFactory;

/**
 * The wire format of calls between nodes. A call is a POST to {@link #PATH}{@code service/partition/method}. Its body is
 * a length, a JSON array of the arguments, and the bytes of one {@link Spool} if the method takes one.
 */
public final class RpcProtocol {
    public static final String PATH = "/internal/";

    /** In the response to a ping: the id of the node that answered. */
    public static final String NODE_HEADER = "Millrace-Node";

    /** In a call: the {@link NodeSecret}. */
    public static final String SECRET_HEADER = "Millrace-Node-Secret";

    /** The fields of an outcome that does not apply are null, false or empty, as the wire format demands. */
    private record RpcResponse<T>(
            @JsonProperty("result") @Nullable T result,
            @JsonProperty("moved") boolean moved,
            @JsonProperty("kind") Problem.@Nullable Kind kind,
            @JsonProperty("message") String message,
            @JsonProperty("details") Map<String, Object> details) {}

    /** Created on first use, so that a single node never pays for it. */
    private static final class LazyMapper {
        static final JsonMapper JSON = JsonMapper.builder(JsonFactory.builder()
                        .streamReadConstraints(StreamReadConstraints.builder()
                                .maxStringLength(Integer.MAX_VALUE)
                                .build())
                        .build())
                .build();
    }

    private RpcProtocol() {}

    /** The start of a call's body. A spool is null in the array, and its bytes follow. */
    static byte[] encodeArguments(Object[] arguments) {
        List<@Nullable Object> plain = new ArrayList<>();
        for (Object argument : arguments) {
            plain.add(argument instanceof Spool ? null : argument);
        }
        byte[] json = LazyMapper.JSON.writeValueAsBytes(plain);
        return ByteBuffer.allocate(Integer.BYTES + json.length)
                .putInt(json.length)
                .put(json)
                .array();
    }

    /** Reads a call's body to its end. The bytes after the array go into {@code spool}. */
    static Object[] decodeArguments(Method method, DataInputStream body, Spool spool) throws IOException {
        int length = body.readInt();
        MemoryLease.hold(Footprint.ofJson(length, 0));
        JsonNode json = LazyMapper.JSON.readTree(body.readNBytes(length));
        body.transferTo(spool);
        Type[] types = method.getGenericParameterTypes();
        Object[] arguments = new Object[types.length];
        Arrays.setAll(
                arguments,
                i -> types[i] == Spool.class
                        ? spool
                        : LazyMapper.JSON.treeToValue(json.get(i), LazyMapper.JSON.constructType(types[i])));
        return arguments;
    }

    static byte[] encodeResult(@Nullable Object result) {
        return LazyMapper.JSON.writeValueAsBytes(new RpcResponse<>(result, false, null, "", Map.of()));
    }

    static byte[] encodeMoved() {
        return LazyMapper.JSON.writeValueAsBytes(new RpcResponse<>(null, true, null, "", Map.of()));
    }

    static byte[] encodeProblem(Problem problem) {
        return LazyMapper.JSON.writeValueAsBytes(
                new RpcResponse<>(null, false, problem.kind(), problem.getMessage(), problem.details()));
    }

    /** Returns the result in a response, or throws the failure in it. */
    static @Nullable Object decodeResult(InputStream response, Type type) {
        // Straight into the result: a tree would hold each entity's Base64 as a string too.
        Type boxed = type instanceof Class<?> plain ? ClassUtils.resolvePrimitiveIfNecessary(plain) : type;
        TypeFactory types = LazyMapper.JSON.getTypeFactory();
        RpcResponse<?> outcome = LazyMapper.JSON.readValue(
                response,
                types.constructParametricType(
                        RpcResponse.class, types.constructType(type == void.class ? Object.class : boxed)));
        if (outcome.moved) {
            throw new PartitionMovedException();
        } else if (outcome.kind != null) {
            throw new Problem(outcome.kind, outcome.message, outcome.details);
        }
        return outcome.result;
    }
}
