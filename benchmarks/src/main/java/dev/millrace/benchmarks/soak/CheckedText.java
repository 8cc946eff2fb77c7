package dev.millrace.benchmarks.soak;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;

/**
 * Random text that proves itself in any response format: {@code ~offset~length~} and that slice of a shared pool. So a
 * client checks a response of any size in one pass, without parsing it.
 */
final class CheckedText {
    /** What every reference in a checked list begins with. No prefix shortens it. */
    static final String REFERENCE = "urn:r:";

    private static final int POOL_BYTES = 17 << 20;

    /** The headers of the texts that a response had, in order, and its number of references. */
    record Found(List<String> texts, long references) {}

    private final byte[] pool = new byte[POOL_BYTES];

    CheckedText(long seed) {
        SplittableRandom random = new SplittableRandom(seed);
        for (int i = 0; i < pool.length; i++) {
            pool[i] = (byte) (random.nextInt(12) == 0 ? ' ' : 'a' + random.nextInt(26));
        }
    }

    String next(SplittableRandom random, int length) {
        int offset = random.nextInt(POOL_BYTES - length);
        return "~" + offset + "~" + length + "~" + new String(pool, offset, length, US_ASCII);
    }

    static String headerOf(String text) {
        return text.substring(0, text.indexOf('~', text.indexOf('~', 1) + 1) + 1);
    }

    /** Reads the stream to its end, and throws if a text is damaged. */
    Found scan(InputStream in) throws IOException {
        List<String> texts = new ArrayList<>();
        StringBuilder header = new StringBuilder();
        long references = 0;
        int matched = 0;
        int tildes = 0;
        int at = 0;
        int end = 0;
        byte[] buffer = new byte[64 << 10];
        for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) {
            for (int i = 0; i < count; i++) {
                if (at < end) {
                    int length = Math.min(end - at, count - i);
                    if (!Arrays.equals(buffer, i, i + length, pool, at, at + length)) {
                        throw new IllegalStateException("the text " + texts.get(texts.size() - 1) + " is damaged");
                    }
                    at += length;
                    i += length - 1;
                } else if (buffer[i] == '~' || tildes > 0) {
                    header.append((char) buffer[i]);
                    if (buffer[i] == '~' && ++tildes == 3) {
                        String[] numbers = header.toString().split("~");
                        at = Integer.parseInt(numbers[1]);
                        end = at + Integer.parseInt(numbers[2]);
                        texts.add(header.toString());
                        header.setLength(0);
                        tildes = 0;
                    }
                } else if (buffer[i] != REFERENCE.charAt(matched)) {
                    matched = 0;
                } else if (++matched == REFERENCE.length()) {
                    references++;
                    matched = 0;
                }
            }
        }
        if (at < end || tildes > 0) {
            throw new IllegalStateException("the response ends inside a text");
        }
        return new Found(texts, references);
    }
}
