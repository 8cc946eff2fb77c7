package dev.millrace.acceptance.cluster;

import dev.millrace.acceptance.harness.TestResources;
import dev.millrace.platform.runtime.Threads;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;

/** Listens on the advertised address of one plain-text listener, and applies the faults of a {@link KafkaNetwork}. */
final class KafkaProxy implements AutoCloseable {
    private static final ExecutorService THREADS = Executors.newCachedThreadPool(Threads.threadFactory("kafka-proxy"));
    private static final Duration RESPONSE_TIMEOUT = Duration.ofSeconds(60);

    /** A request in flight, with the fault that applies to it or null. */
    private record InFlightRequest(KafkaRequest request, byte[] frame, RequestFault fault) {}

    private static final InFlightRequest END_OF_STREAM = new InFlightRequest(null, null, null);

    private final KafkaNetwork network;
    private final int listener;
    private final int broker;
    private final int targetPort = TestResources.port();
    private final ServerSocket server;

    KafkaProxy(KafkaNetwork network, int listener, int broker) {
        this.network = network;
        this.listener = listener;
        this.broker = broker;
        try {
            server = new ServerSocket(TestResources.port(), 100, InetAddress.getLoopbackAddress());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        THREADS.submit(() -> {
            while (!server.isClosed()) {
                Socket client = server.accept();
                THREADS.submit(() -> serve(client));
            }
            return null;
        });
    }

    /** The address that the listener advertises. */
    String address() {
        return "127.0.0.1:" + server.getLocalPort();
    }

    /** The port that the listener binds. */
    int targetPort() {
        return targetPort;
    }

    private Void serve(Socket client) throws IOException, InterruptedException {
        try (client;
                Socket upstream = new Socket(InetAddress.getLoopbackAddress(), targetPort)) {
            client.setTcpNoDelay(true);
            upstream.setTcpNoDelay(true);
            ProxiedConnection connection = new ProxiedConnection(client, upstream);
            THREADS.submit(connection::receiveRequests);
            THREADS.submit(connection::forwardResponses);
            connection.forwardRequests();
        }
        return null;
    }

    /** A separate thread receives, so that a client's disconnect is noticed while its request is held. */
    private final class ProxiedConnection {
        private final Socket client;
        private final Socket upstream;
        private final BlockingQueue<InFlightRequest> received = new LinkedBlockingQueue<>();
        private final Map<Integer, InFlightRequest> unanswered = new ConcurrentHashMap<>();
        private final Queue<RequestFault> faults = new ConcurrentLinkedQueue<>();

        ProxiedConnection(Socket client, Socket upstream) {
            this.client = client;
            this.upstream = upstream;
        }

        Void receiveRequests() throws IOException {
            try {
                // Requests behind a dropped one never arrive, so they must not trigger another fault.
                boolean dropping = false;
                while (true) {
                    byte[] frame = KafkaFrames.read(client);
                    if (!dropping) {
                        KafkaRequest request = KafkaRequest.parse(listener, broker, frame);
                        RequestFault fault = network.claim(request);
                        if (fault != null) {
                            faults.add(fault);
                            dropping = fault.kind == RequestFault.Kind.DROP;
                        }
                        if (!dropping) {
                            received.add(new InFlightRequest(request, frame, fault));
                        }
                    }
                }
            } finally {
                faults.forEach(fault -> fault.abandoned.complete(null));
                received.add(END_OF_STREAM);
            }
        }

        void forwardRequests() throws IOException, InterruptedException {
            for (InFlightRequest next = received.take(); next.request != null; next = received.take()) {
                network.awaitPassage(next.request);
                RequestFault fault = next.fault;
                if (fault != null && fault.kind == RequestFault.Kind.DELAY) {
                    fault.released.join();
                } else if (fault != null && fault.kind == RequestFault.Kind.DUPLICATE) {
                    KafkaFrames.exchange(targetPort, next.frame);
                }
                unanswered.put(next.request.correlationId(), next);
                KafkaFrames.write(upstream, next.frame);
                if (fault != null) {
                    // A broker may discard the requests of a connection that has been closed.
                    Threads.awaitDone(fault.answered, RESPONSE_TIMEOUT);
                }
            }
        }

        Void forwardResponses() throws IOException {
            try (client) {
                while (true) {
                    byte[] frame = KafkaFrames.read(upstream);
                    InFlightRequest answered =
                            unanswered.remove(ByteBuffer.wrap(frame).getInt());
                    RequestFault fault = answered.fault;
                    if (fault != null) {
                        fault.answered.complete(null);
                        if (fault.kind == RequestFault.Kind.LOSE_RESPONSE) {
                            return null;
                        } else if (fault.kind == RequestFault.Kind.DELAY_RESPONSE) {
                            fault.released.join();
                        }
                    }
                    network.awaitPassage(answered.request);
                    respond(frame);
                }
            }
        }

        private void respond(byte[] frame) throws IOException {
            try {
                KafkaFrames.write(client, frame);
            } catch (IOException hungUp) {
                // A delayed request may still have to be delivered, and its response read.
                client.close();
            }
        }
    }

    @Override
    public void close() throws IOException {
        server.close();
    }
}
