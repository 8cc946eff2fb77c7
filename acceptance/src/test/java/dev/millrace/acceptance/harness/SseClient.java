package dev.millrace.acceptance.harness;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.net.http.HttpResponse;
import java.util.HashMap;
import java.util.Map;
import java.util.zip.GZIPInputStream;

/** An open stream of server-sent events. It reads only on demand, so a test can act as a slow subscriber. */
public final class SseClient implements AutoCloseable {
    public record Event(String type, String id, String data) {}

    private final InputStream in;
    private final BufferedReader lines;

    public SseClient(TestHttpClient http, String path) {
        HttpResponse<InputStream> response = TestHttpClient.exchange(
                http.with("Accept", "text/event-stream").request(path).build(),
                HttpResponse.BodyHandlers.ofInputStream());
        assertThat(response.statusCode()).isEqualTo(200);
        in = response.body();
        try {
            lines = new BufferedReader(new InputStreamReader(
                    response.headers().firstValue("Content-Encoding").isPresent() ? unzipped(in) : in, UTF_8));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The JDK's gzip stream always reports bytes as available, which would make a reader block to fill its buffer. */
    private static InputStream unzipped(InputStream zipped) throws IOException {
        return new GZIPInputStream(zipped) {
            @Override
            public int available() {
                return 0;
            }
        };
    }

    /** The next event with data, or null at the end. Heartbeats bound the wait. */
    public Event next() {
        Map<String, String> fields = new HashMap<>();
        try {
            int heartbeats = 0;
            for (String line = lines.readLine(); line != null; line = lines.readLine()) {
                if (line.isEmpty() && fields.containsKey("data")) {
                    return new Event(fields.getOrDefault("event", "message"), fields.get("id"), fields.get("data"));
                } else if (line.startsWith(":")) {
                    assertThat(++heartbeats).as("heartbeats without an event").isLessThan(5);
                } else if (!line.isEmpty()) {
                    fields.put(line.substring(0, line.indexOf(':')), line.substring(line.indexOf(':') + 2));
                }
            }
            return null;
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The id of the next entity, without {@link TestStore#EX}. */
    public String nextName() {
        return TestResponse.id(TestResponse.JSON.readTree(next().data())).replace(TestStore.EX, "");
    }

    @Override
    public void close() throws IOException {
        in.close();
    }
}
