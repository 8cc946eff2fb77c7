package dev.millrace.acceptance.cluster;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import org.apache.kafka.common.protocol.ApiKeys;

/**
 * The header of a request that passes a {@link KafkaProxy}.
 *
 * @param listener the client listener that it came through, or {@link #CONTROLLER_LISTENER}
 * @param broker the id of the broker or the controller that it is for
 */
public record KafkaRequest(int listener, int broker, ApiKeys api, int correlationId, String clientId) {
    static final int CONTROLLER_LISTENER = -1;

    /** Every version of the header starts with the API key, its version, the correlation id and the client id. */
    static KafkaRequest parse(int listener, int broker, byte[] frame) {
        ByteBuffer header = ByteBuffer.wrap(frame);
        String clientId = new String(frame, 10, Math.max(0, header.getShort(8)), UTF_8);
        return new KafkaRequest(listener, broker, ApiKeys.forId(header.getShort(0)), header.getInt(4), clientId);
    }

    /** Whether it comes from a client, and not from a broker. */
    public boolean isFromClient() {
        return listener != CONTROLLER_LISTENER;
    }

    /** Whether a hub's store writer sent it, and it has this API key. */
    public boolean isFromWriter(ApiKeys kind) {
        return api == kind && clientId.matches(".*[.-]writer-\\d+.*");
    }
}
