package dev.millrace.jobs.outbound;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.InetAddress;
import java.net.URI;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Checks addresses and URLs as values. Nothing here opens a connection. */
class OutboundUrlsTest {
    @ParameterizedTest
    @ValueSource(
            strings = {
                "169.254.0.1",
                "169.254.200.7",
                "fe80::1",
                "febf::1",
                "::ffff:169.254.0.1",
                "::169.254.0.1",
                "64:ff9b::169.254.0.1",
                "224.0.0.1"
            })
    void linkLocalAddressesAreRefusedInEverySpelling(String address) throws IOException {
        assertThat(OutboundUrls.isBlocked(InetAddress.getByName(address))).isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"127.0.0.1", "::1", "10.0.0.1", "169.253.0.1", "2001:db8::a9fe:1"})
    void otherAddressesPass(String address) throws IOException {
        assertThat(OutboundUrls.isBlocked(InetAddress.getByName(address))).isFalse();
    }

    @ParameterizedTest
    @CsvSource({
        "http://169.254.0.1/x, link-local",
        "http://[fe80::1]/x, link-local",
        "file:///tmp/x, http://",
        "http:///x, host",
        "http://me:hunter2@localhost/, credentials",
        "http://localhost/a b?hunter2, malformed"
    })
    void aUrlIsRefusedWithItsCauseAndWithoutItsSecrets(String url, String cause) {
        assertThatThrownBy(() -> OutboundUrls.parse(url))
                .hasMessageContaining(cause)
                .hasMessageNotContaining("hunter2");
    }

    @ParameterizedTest
    @CsvSource({
        "http://A.test:80/other, true",
        "https://a.test/, false",
        "http://a.test:81/, false",
        "http://b.a.test/, false"
    })
    void anOriginIsSchemeHostAndPort(String other, boolean same) {
        assertThat(OutboundUrls.sameOrigin(URI.create("http://a.test/x"), URI.create(other)))
                .isEqualTo(same);
    }
}
