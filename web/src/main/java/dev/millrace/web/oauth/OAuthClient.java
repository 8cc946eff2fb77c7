package dev.millrace.web.oauth;

import dev.millrace.schemas.json.Json;
import org.jspecify.annotations.Nullable;

/**
 * A program that may ask the hub for tokens.
 *
 * @param publicKey PEM text that checks its assertions
 * @param generation changes with its credentials, which revokes the tokens issued before
 */
record OAuthClient(
        String id, @Nullable String publicKey, @Nullable String secretHash, String generation) {
    /** The client of the admin secret. It is in no catalogue, so it cannot be locked out. */
    static final String ADMIN = "admin";

    /** A client that is not stored, and so has no credentials here. */
    static OAuthClient builtIn(String id) {
        return new OAuthClient(id, null, null, "built-in");
    }

    Json.Obj write() {
        return Json.object("publicKey", publicKey, "secretHash", secretHash, "generation", generation);
    }

    static OAuthClient read(String id, Json.Obj json) {
        return new OAuthClient(id, json.text("publicKey"), json.text("secretHash"), json.requiredText("generation"));
    }
}
