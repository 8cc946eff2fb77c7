package dev.millrace.acceptance.cluster;

import java.io.DataInputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.ByteBuffer;

/** Kafka's framing: each request and each response is a four-byte length, followed by that many bytes. */
final class KafkaFrames {
    private static final int RESPONSE_TIMEOUT_MILLIS = 60_000;

    private KafkaFrames() {}

    static byte[] read(Socket socket) throws IOException {
        DataInputStream in = new DataInputStream(socket.getInputStream());
        byte[] frame = new byte[in.readInt()];
        in.readFully(frame);
        return frame;
    }

    static void write(Socket socket, byte[] frame) throws IOException {
        socket.getOutputStream()
                .write(ByteBuffer.allocate(Integer.BYTES + frame.length)
                        .putInt(frame.length)
                        .put(frame)
                        .array());
    }

    /** Sends a request on a new connection to a loopback port, and returns the response. */
    static byte[] exchange(int port, byte[] request) throws IOException {
        try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
            socket.setSoTimeout(RESPONSE_TIMEOUT_MILLIS);
            write(socket, request);
            return read(socket);
        }
    }
}
