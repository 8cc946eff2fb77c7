package dev.millrace.app.serve;

import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.PrivateKey;
import java.security.Signature;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import javax.net.ssl.X509TrustManager;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.pem.PemContent;
import picocli.CommandLine.Option;

/** The certificate that a node presents, and those that it trusts. */
final class TlsOptions {
    @Option(
            names = "--tls-certificate",
            paramLabel = "FILE",
            description = "Serve HTTPS with this certificate chain (PEM).")
    private @Nullable Path certificate;

    @Option(
            names = "--tls-key",
            paramLabel = "FILE",
            description = "The certificate's private key (PEM, not encrypted).")
    private @Nullable Path key;

    @Option(
            names = "--tls-trust",
            paramLabel = "FILE",
            description = "Further certificates (PEM) to trust when calling other nodes, the issuer and jobs' peers.")
    private @Nullable Path trust;

    boolean enabled() {
        return certificate != null;
    }

    /** Checks the files, and has every call that this process makes trust them, so that nodes may share a certificate. */
    void apply() {
        if ((certificate == null) != (key == null)) {
            throw Problem.invalid("--tls-certificate and --tls-key go together");
        }
        List<X509Certificate> trusted = new ArrayList<>();
        if (certificate != null && key != null) {
            X509Certificate own = read(certificate, "--tls-certificate", PemContent::getCertificates)
                    .get(0);
            if (!matches(read(key, "--tls-key", pem -> requireNonNull(pem.getPrivateKey())), own)) {
                throw Problem.invalid(
                        "--tls-key " + key + " is not the key of the first certificate in " + certificate);
            }
            trusted.add(own);
        }
        if (trust != null) {
            trusted.addAll(read(trust, "--tls-trust", PemContent::getCertificates));
        }
        if (!trusted.isEmpty()) {
            SSLContext.setDefault(alsoTrusting(trusted));
        }
    }

    /** The settings of Spring Boot's server. */
    List<String> serverSettings() {
        return certificate == null || key == null
                ? List.of()
                : List.of(
                        "--server.ssl.certificate=" + certificate.toAbsolutePath(),
                        "--server.ssl.certificate-private-key=" + key.toAbsolutePath());
    }

    private static <T> T read(Path file, String flag, Function<PemContent, T> part) {
        String text = AuthenticationOptions.text(file, flag);
        try {
            return part.apply(requireNonNull(PemContent.of(text)));
        } catch (RuntimeException e) {
            throw Problem.invalid("cannot use " + flag + " " + file + ": " + e.getMessage());
        }
    }

    private static boolean matches(PrivateKey key, X509Certificate certificate) {
        try {
            Signature signature = Signature.getInstance(
                    switch (key.getAlgorithm()) {
                        case "RSA", "RSASSA-PSS" -> "SHA256withRSA";
                        case "EC" -> "SHA256withECDSA";
                        default -> key.getAlgorithm();
                    });
            signature.initSign(key);
            byte[] signed = signature.sign();
            signature.initVerify(certificate.getPublicKey());
            return signature.verify(signed);
        } catch (GeneralSecurityException e) {
            return false;
        }
    }

    private static SSLContext alsoTrusting(List<X509Certificate> additional) {
        try {
            TrustManagerFactory factory = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            factory.init((KeyStore) null);
            List<X509Certificate> all = new ArrayList<>(additional);
            all.addAll(List.of(((X509TrustManager) factory.getTrustManagers()[0]).getAcceptedIssuers()));
            KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(null, null);
            for (X509Certificate certificate : all) {
                store.setCertificateEntry("trusted-" + store.size(), certificate);
            }
            factory.init(store);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, factory.getTrustManagers(), null);
            return context;
        } catch (GeneralSecurityException | IOException e) {
            throw Problem.invalid("cannot trust the given certificates: " + e.getMessage());
        }
    }
}
