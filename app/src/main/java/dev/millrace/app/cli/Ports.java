package dev.millrace.app.cli;

import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;

/** Checks a port before a server binds it, so that the error names the flag to change. */
public final class Ports {
    private Ports() {}

    /** The port if it is free, or any free one for 0. */
    public static int free(InetAddress address, int port, String flag) {
        if (port < 0 || port > 65_535) {
            throw Problem.invalid(flag + " must be from 0 to 65535, not " + port);
        }
        try (ServerSocket socket = new ServerSocket(port, 1, address)) {
            return socket.getLocalPort();
        } catch (IOException e) {
            throw Problem.invalid("cannot listen on port " + port + " of " + address.getHostAddress() + " ("
                    + e.getMessage() + "); choose another with " + flag);
        }
    }
}
