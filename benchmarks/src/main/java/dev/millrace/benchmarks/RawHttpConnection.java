package dev.millrace.benchmarks;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.util.Arrays;

/**
 * One keep-alive HTTP connection. On a small machine the JDK's client would use more CPU than the servers under test.
 */
final class RawHttpConnection implements AutoCloseable {
    private static final int TIMEOUT_MILLIS = 300_000;

    private final URI base;
    private final Socket socket;
    private final InputStream in;
    private final byte[] buffer = new byte[256 << 10];
    private int start;
    private int end;

    RawHttpConnection(URI base) {
        this.base = base;
        try {
            socket = new Socket(InetAddress.getAllByName(base.getHost())[0], base.getPort() < 0 ? 80 : base.getPort());
            socket.setTcpNoDelay(true);
            socket.setSoTimeout(TIMEOUT_MILLIS);
            in = socket.getInputStream();
        } catch (IOException e) {
            throw new UncheckedIOException("cannot connect to " + base, e);
        }
    }

    /** A whole request, ready to be sent any number of times. */
    static byte[] request(URI base, String method, String path, byte[]... body) {
        int length = Arrays.stream(body).mapToInt(part -> part.length).sum();
        ByteArrayOutputStream request = new ByteArrayOutputStream(length + 200);
        request.writeBytes((method + " " + base.getRawPath().replaceAll("/$", "") + path + " HTTP/1.1\r\nHost: "
                        + base.getRawAuthority() + "\r\nContent-Type: application/json\r\nContent-Length: " + length
                        + "\r\n\r\n")
                .getBytes(US_ASCII));
        Arrays.stream(body).forEach(request::writeBytes);
        return request.toByteArray();
    }

    byte[] call(String method, String path, String body) {
        return call(request(base, method, path, body.getBytes(UTF_8)));
    }

    /** Returns the response body. The status must be a success. */
    byte[] call(byte[] request) {
        ByteArrayOutputStream body = new ByteArrayOutputStream();
        send(request, body);
        return body.toByteArray();
    }

    /** Copies the response body, and returns its length. The status must be a success. */
    long send(byte[] request, OutputStream body) {
        try {
            socket.getOutputStream().write(request);
            String status = line();
            long length = -1;
            for (String header = line(); !header.isEmpty(); header = line()) {
                if (header.regionMatches(true, 0, "content-length:", 0, 15)) {
                    length = Long.parseLong(header.substring(15).strip());
                }
            }
            if (status.charAt(9) != '2') {
                ByteArrayOutputStream refusal = new ByteArrayOutputStream();
                body(length, refusal);
                throw new IllegalStateException(base + " answered " + status + ": " + refusal.toString(UTF_8));
            }
            return body(length, body);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    private long body(long length, OutputStream into) throws IOException {
        if (length >= 0) {
            copy(length, into);
            return length;
        }
        long total = 0;
        long chunk;
        do {
            chunk = Long.parseLong(line(), 16);
            copy(chunk, into);
            line();
            total += chunk;
        } while (chunk > 0);
        return total;
    }

    private void copy(long length, OutputStream into) throws IOException {
        for (long left = length; left > 0; ) {
            fill();
            int count = (int) Math.min(left, end - start);
            into.write(buffer, start, count);
            start += count;
            left -= count;
        }
    }

    private String line() throws IOException {
        StringBuilder line = new StringBuilder();
        for (fill(); buffer[start] != '\n'; fill()) {
            line.append((char) buffer[start++]);
        }
        start++;
        return line.substring(0, line.length() - 1);
    }

    private void fill() throws IOException {
        if (start == end) {
            start = 0;
            end = in.read(buffer);
            if (end < 0) {
                throw new EOFException(base + " closed the connection");
            }
        }
    }

    @Override
    public void close() {
        try {
            socket.close();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
