package dev.millrace.schemas.stored;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.zip.CRC32C;

/** One of {@code count} disjoint subsets of a dataset's entities, split by a hash of the id. */
public record Slice(int index, int count) {
    public static final Slice ALL = new Slice(0, 1);

    /** The maximum number of slices. */
    public static final int MOST = 1024;

    public boolean holds(String id) {
        if (count == 1) {
            return true;
        }
        CRC32C crc = new CRC32C();
        crc.update(id.getBytes(UTF_8));
        // A checksum is linear, so similar ids would fall into few slices without the multiplication.
        return ((crc.getValue() * 0x9E3779B97F4A7C15L) >>> 33) % count == index;
    }
}
