package dev.millrace.acceptance.verify;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import dev.millrace.acceptance.harness.JarProcess;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The command against a mock hub whose report is cut short or ends in an error. */
@Tag("verify")
class VerifyFailureTest {
    private static final String DIFFERENCE = "{'type':'difference','pass':1,'store':'s','dataset':'d\\u001b[2J',"
            + "'id':'urn:a','places':['index'],'versions':{'topic':1}}\n";

    @ParameterizedTest
    @ValueSource(strings = {"", "{'type':'error','status':500,'message':'unforeseen'}\n"})
    void aReportWithoutItsSummaryIsNeitherSuccessNorADifference(String end) throws IOException {
        HttpServer mock = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        mock.createContext("/verify", exchange -> {
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody()
                    .write((DIFFERENCE + end).replace('\'', '"').getBytes(UTF_8));
            exchange.close();
        });
        mock.start();
        try (JarProcess command = JarProcess.run(
                "verify", "--url", "127.0.0.1:" + mock.getAddress().getPort())) {
            assertThat(command.awaitExit()).as(command.output()).isEqualTo(5);
            assertThat(command.output())
                    .contains("s/d\\u001b[2J  urn:a", end.isEmpty() ? "before its summary" : "unforeseen");
        } finally {
            mock.stop(0);
        }
    }
}
