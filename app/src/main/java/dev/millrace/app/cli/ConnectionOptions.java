package dev.millrace.app.cli;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.client.Credentials;
import dev.millrace.client.MillraceClient;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The flags for the hub, the store and the credentials of a client command. */
public final class ConnectionOptions {
    @Spec(Spec.Target.MIXEE)
    private @Nullable CommandSpec command;

    @Option(
            names = "--url",
            order = 100,
            paramLabel = "URL",
            description = "The hub. Default: MILLRACE_URL, or http://127.0.0.1:8080.")
    private String url = "http://127.0.0.1:8080";

    @Option(names = "--store", order = 101, paramLabel = "NAME", description = "The store. Default: default.")
    private @Nullable String store;

    @Option(
            names = "--access-token",
            order = 102,
            paramLabel = "JWT",
            description = "A bearer token. Safer as MILLRACE_ACCESS_TOKEN.")
    private @Nullable String accessToken;

    @Option(
            names = "--client-id",
            order = 103,
            paramLabel = "ID",
            description = "The client to sign in as. Default: admin.")
    private @Nullable String clientId;

    @Option(
            names = "--client-secret",
            order = 104,
            paramLabel = "SECRET",
            description = "That client's secret. Safer as MILLRACE_CLIENT_SECRET.")
    private @Nullable String clientSecret;

    public String store() {
        return requireNonNullElse(store, "default");
    }

    /** Whether {@code --store} or its environment variable is set. */
    public boolean storeGiven() {
        return store != null;
    }

    /** A client of the chosen store. {@link MillraceClient#request} reaches any route, with streamed bodies. */
    public MillraceClient client() {
        Credentials credentials = credentials();
        try {
            return MillraceClient.of(url.contains("://") ? url.strip() : "http://" + url.strip(), credentials)
                    .store(store());
        } catch (IllegalArgumentException e) {
            throw usage("--url: " + e.getMessage());
        }
    }

    private Credentials credentials() {
        if (accessToken != null && clientSecret != null) {
            throw usage("give --access-token or --client-secret, not both; check their variables too");
        } else if (accessToken != null) {
            return Credentials.bearer(accessToken.strip());
        } else if (clientSecret != null) {
            return Credentials.client(requireNonNullElse(clientId, "admin"), clientSecret);
        } else if (clientId != null) {
            throw usage("--client-id needs --client-secret or MILLRACE_CLIENT_SECRET");
        }
        return Credentials.none();
    }

    private ParameterException usage(String message) {
        return new ParameterException(requireNonNull(command).commandLine(), message);
    }
}
