package dev.millrace.web.http;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.problem.Problem;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Decodes parts of URLs and forms strictly: what is not UTF-8 is refused, never replaced. */
public final class PercentCoding {
    private PercentCoding() {}

    /** The values of each name in a query string or a form. */
    public static Map<String, List<String>> parameters(String query) {
        Map<String, List<String>> parameters = new LinkedHashMap<>();
        for (String pair : query.split("&")) {
            if (!pair.isEmpty()) {
                int equals = pair.indexOf('=');
                parameters
                        .computeIfAbsent(
                                decode(equals < 0 ? pair : pair.substring(0, equals), true),
                                unused -> new ArrayList<>(1))
                        .add(equals < 0 ? "" : decode(pair.substring(equals + 1), true));
            }
        }
        return parameters;
    }

    /** Each character of {@code raw} stands for one byte on the wire. */
    public static String decode(String raw, boolean plusIsSpace) {
        byte[] bytes = new byte[raw.length()];
        int length = 0;
        int highBits = 0;
        for (int i = 0; i < raw.length(); i++) {
            int c = raw.charAt(i);
            if (c == '%') {
                if (i + 2 >= raw.length()
                        || !HexFormat.isHexDigit(raw.charAt(i + 1))
                        || !HexFormat.isHexDigit(raw.charAt(i + 2))) {
                    throw Problem.invalid(
                            Problem.quote(raw) + " in the URL has a % that two hexadecimal digits do not follow");
                }
                c = HexFormat.fromHexDigits(raw, i + 1, i + 3);
                i += 2;
            } else if (c == '+' && plusIsSpace) {
                c = ' ';
            }
            highBits |= c;
            bytes[length++] = (byte) c;
        }
        try {
            return highBits < 0x80
                    ? new String(bytes, 0, length, US_ASCII)
                    : UTF_8.newDecoder()
                            .decode(ByteBuffer.wrap(bytes, 0, length))
                            .toString();
        } catch (CharacterCodingException e) {
            throw Problem.invalid(Problem.quote(raw) + " in the URL is not UTF-8");
        }
    }
}
