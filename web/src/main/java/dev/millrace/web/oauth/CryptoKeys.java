package dev.millrace.web.oauth;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import java.io.ByteArrayInputStream;
import java.security.GeneralSecurityException;
import java.security.KeyFactory;
import java.security.PublicKey;
import java.security.cert.CertificateFactory;
import java.security.interfaces.RSAPublicKey;
import java.security.spec.X509EncodedKeySpec;
import java.util.Base64;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.SecretKey;
import javax.crypto.spec.SecretKeySpec;

/** Reads RSA public keys and derives HMAC keys. */
public final class CryptoKeys {
    private static final String HMAC = "HmacSHA256";
    private static final int MIN_RSA_BITS = 2_048;
    private static final Pattern PEM = Pattern.compile("-----BEGIN (?:RSA )?PUBLIC KEY-----([^-]+)-----END");

    private CryptoKeys() {}

    /** The key in a PEM public key or certificate. A refusal calls the text {@code what}, and never quotes it. */
    public static RSAPublicKey rsa(String what, String pem) {
        PublicKey key;
        try {
            Matcher body = PEM.matcher(pem);
            key = body.find()
                    ? KeyFactory.getInstance("RSA")
                            .generatePublic(new X509EncodedKeySpec(
                                    Base64.getMimeDecoder().decode(body.group(1))))
                    : CertificateFactory.getInstance("X.509")
                            .generateCertificate(new ByteArrayInputStream(pem.getBytes(UTF_8)))
                            .getPublicKey();
        } catch (GeneralSecurityException | IllegalArgumentException e) {
            key = null;
        }
        if (!(key instanceof RSAPublicKey rsa) || pem.contains("PRIVATE KEY")) {
            throw Problem.invalid(what + " must be an RSA public key in PEM form, as 'openssl pkey -pubout' writes it");
        } else if (rsa.getModulus().bitLength() < MIN_RSA_BITS) {
            throw Problem.invalid(what + " must have at least " + MIN_RSA_BITS + " bits, not "
                    + rsa.getModulus().bitLength());
        }
        return rsa;
    }

    static SecretKey secret(byte[] bytes) {
        return new SecretKeySpec(bytes, HMAC);
    }

    /** A value that only holders of the key can compute from the text. */
    static byte[] derive(String key, String text) {
        try {
            Mac mac = Mac.getInstance(HMAC);
            mac.init(secret(key.getBytes(UTF_8)));
            return mac.doFinal(text.getBytes(UTF_8));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }
}
