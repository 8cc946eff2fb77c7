package dev.millrace.app.serve;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import dev.millrace.web.oauth.AuthenticationSettings;
import dev.millrace.web.oauth.CryptoKeys;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Option;

/** How callers are authenticated. Secrets come from variables or files, since anyone on a machine can list its flags. */
final class AuthenticationOptions {
    private static final Logger LOG = LoggerFactory.getLogger(AuthenticationOptions.class);
    private static final int MIN_SHARED_SECRET_BYTES = 32;
    private static final int MAX_TOKEN_SECONDS = 30 * 24 * 3600;

    @Option(
            names = "--admin-secret-file",
            paramLabel = "FILE",
            description =
                    "Turn authentication on, with this secret for the client admin. Or set MILLRACE_ADMIN_SECRET to the secret itself.")
    private @Nullable Path adminSecretFile;

    @Option(
            names = "--token-seconds",
            paramLabel = "N",
            description = "How long the hub's own tokens last. Default: 900.")
    private int tokenSeconds = 900;

    @Option(
            names = "--jwt-issuer",
            paramLabel = "URL",
            description = "Accept tokens from this issuer, whose keys are found by discovery unless they are given.")
    private @Nullable String issuer;

    @Option(names = "--jwt-jwks", paramLabel = "URL", description = "Accept tokens signed by a key of this JWK set.")
    private @Nullable URI jwks;

    @Option(
            names = "--jwt-public-key",
            paramLabel = "FILE",
            description = "Accept tokens signed by this RSA key (PEM).")
    private @Nullable Path publicKey;

    @Option(
            names = "--jwt-secret-file",
            paramLabel = "FILE",
            description =
                    "Accept tokens signed with this shared secret. Or set MILLRACE_JWT_SECRET to the secret itself.")
    private @Nullable Path sharedSecretFile;

    @Option(
            names = "--jwt-audience",
            paramLabel = "NAME",
            description = "The audience that outside tokens and clients' assertions must name.")
    private @Nullable String audience;

    @Option(
            names = "--jwt-grants-claim",
            paramLabel = "NAME",
            description = "The claim that lists grants. Default: grants.")
    private String grantsClaim = "grants";

    AuthenticationSettings settings() {
        if (tokenSeconds < 1 || tokenSeconds > MAX_TOKEN_SECONDS) {
            throw Problem.invalid("--token-seconds must be from 1 to " + MAX_TOKEN_SECONDS + ", not " + tokenSeconds);
        }
        return new AuthenticationSettings(
                secret("MILLRACE_ADMIN_SECRET", adminSecretFile, "--admin-secret-file"),
                Duration.ofSeconds(tokenSeconds),
                externalIssuer(),
                audience);
    }

    private AuthenticationSettings.@Nullable ExternalIssuer externalIssuer() {
        String shared = secret("MILLRACE_JWT_SECRET", sharedSecretFile, "--jwt-secret-file");
        long sources =
                Stream.of(jwks, publicKey, shared).filter(Objects::nonNull).count();
        if (sources == 0 && issuer == null) {
            return null;
        } else if (sources > 1) {
            throw Problem.invalid("give only one of --jwt-jwks, --jwt-public-key and the shared secret");
        } else if (shared != null && shared.getBytes(UTF_8).length < MIN_SHARED_SECRET_BYTES) {
            throw Problem.invalid(
                    "the shared secret for tokens must have at least " + MIN_SHARED_SECRET_BYTES + " bytes");
        }
        if (jwks != null || sources == 0) {
            String url = String.valueOf(jwks != null ? jwks : issuer);
            if (!url.matches("https?://[^/?#\\s]+\\S*")) {
                throw Problem.invalid((jwks != null ? "--jwt-jwks" : "--jwt-issuer")
                        + " must be an http or https URL, not " + Problem.quote(url));
            }
            if (audience == null) {
                LOG.warn(
                        "Without --jwt-audience, tokens that the issuer made for other services are accepted here too");
            }
        }
        return new AuthenticationSettings.ExternalIssuer(
                issuer,
                jwks,
                publicKey == null
                        ? null
                        : CryptoKeys.rsa("--jwt-public-key " + publicKey, text(publicKey, "--jwt-public-key")),
                shared,
                grantsClaim);
    }

    private static @Nullable String secret(String variable, @Nullable Path file, String flag) {
        if (file == null) {
            String value = System.getenv(variable);
            return value == null || value.isEmpty() ? null : value;
        }
        String secret = text(file, flag).replaceAll("^\\uFEFF|[\\r\\n]+$", "");
        if (secret.isEmpty()) {
            throw Problem.invalid(flag + " " + file + " is empty");
        }
        return secret;
    }

    static String text(Path file, String flag) {
        try {
            return Files.readString(file);
        } catch (IOException e) {
            throw Problem.invalid("cannot read " + flag + " " + file + " as text ("
                    + e.getClass().getSimpleName() + ")");
        }
    }
}
