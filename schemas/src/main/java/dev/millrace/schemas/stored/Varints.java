package dev.millrace.schemas.stored;

import java.nio.ByteBuffer;

/** Unsigned integers in groups of seven bits, lowest first. */
public final class Varints {
    private Varints() {}

    public static int size(long value) {
        return Math.max(1, (Long.SIZE - Long.numberOfLeadingZeros(value) + 6) / 7);
    }

    public static ByteBuffer put(ByteBuffer into, long value) {
        long rest = value;
        for (; (rest & ~0x7FL) != 0; rest >>>= 7) {
            into.put((byte) (rest | 0x80));
        }
        return into.put((byte) rest);
    }

    public static long get(ByteBuffer from) {
        long value = 0;
        for (int shift = 0; ; shift += 7) {
            byte group = from.get();
            value |= (group & 0x7FL) << shift;
            if (group >= 0) {
                return value;
            }
        }
    }
}
