package dev.millrace.schemas.stored;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.List;

/** The records of the links topic. A value lists the targets of an entity's sameAs links, one on each line. */
public final class Links {
    private Links() {}

    /** The key is the journal's, with no version. */
    public static byte[] key(long dataset, String id) {
        return new Journal.Key(dataset, id, Journal.LATEST).bytes();
    }

    public static byte[] value(List<String> targets) {
        return String.join("\n", targets).getBytes(UTF_8);
    }

    public static List<String> targets(byte[] value) {
        return value.length == 0 ? List.of() : List.of(new String(value, UTF_8).split("\n"));
    }
}
