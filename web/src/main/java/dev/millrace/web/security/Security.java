package dev.millrace.web.security;

import dev.millrace.platform.Platform;
import dev.millrace.web.access.Gate;
import dev.millrace.web.http.Routes;

/** A node's access control, put together. */
public final class Security {
    private final Platform platform;
    private final AccessSettings settings;
    private final Clients clients;
    private final OwnTokens tokens;

    public Security(Platform platform, AccessSettings settings) {
        this.platform = platform;
        this.settings = settings;
        this.clients = new Clients(platform.catalogue());
        this.tokens = new OwnTokens(platform, settings, clients);
    }

    public void addRoutes(Routes routes) {
        new TokenRoutes(platform, settings, new Credentials(platform.settings(), settings, clients), tokens)
                .addTo(routes);
        new ClientRoutes(clients).addTo(routes);
    }

    /** The gate that asks for tokens, or the given one where authentication is off. */
    public Gate gate(Gate otherwise) {
        if (!settings.on()) {
            return otherwise;
        }
        AccessSettings.Outside outside = settings.outside();
        return new TokenGate(tokens, outside == null ? null : new OutsideTokens(outside, settings.audience(), clients));
    }
}
