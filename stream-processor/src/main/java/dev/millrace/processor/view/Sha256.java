package dev.millrace.processor.view;

import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;

/** The hash behind the views' digests and aliases. */
public final class Sha256 {
    public static final int ALIAS_BYTES = 16;

    private Sha256() {}

    /** A fixed-size substitute for a long id that occurs in many keys. */
    public static byte[] alias(byte[] id) {
        return Arrays.copyOf(of(id), ALIAS_BYTES);
    }

    public static byte[] of(byte[] bytes) {
        try {
            return MessageDigest.getInstance("SHA-256").digest(bytes);
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }
}
