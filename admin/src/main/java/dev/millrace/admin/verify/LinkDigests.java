package dev.millrace.admin.verify;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** Digests of values of the links topic, as the writer's index and the identity view give them. */
final class LinkDigests {
    static final byte[] NO_LINKS = sha256(new byte[0]);

    private LinkDigests() {}

    static byte[] of(byte[] value) {
        return value.length == 0 ? NO_LINKS : sha256(value);
    }

    private static byte[] sha256(byte[] value) {
        try {
            return MessageDigest.getInstance("SHA-256").digest(value);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }
}
