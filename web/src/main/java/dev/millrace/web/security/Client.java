package dev.millrace.web.security;

import dev.millrace.schemas.json.Json;
import org.jspecify.annotations.Nullable;

/**
 * A program that may ask the hub for tokens.
 *
 * @param publicKey PEM text that checks its assertions
 * @param generation changes with its credentials, which ends the tokens that the earlier ones were given
 */
record Client(
        String id, @Nullable String publicKey, @Nullable String secretHash, String generation) {
    /** The client of the admin secret. It is in no catalogue, so it cannot be locked out. */
    static final String ADMIN = "admin";

    Json.Obj write() {
        return Json.object("publicKey", publicKey, "secretHash", secretHash, "generation", generation);
    }

    static Client read(String id, Json.Obj json) {
        return new Client(id, json.text("publicKey"), json.text("secretHash"), json.requiredText("generation"));
    }
}
