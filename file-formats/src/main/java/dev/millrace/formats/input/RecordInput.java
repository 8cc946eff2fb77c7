package dev.millrace.formats.input;

import dev.millrace.schemas.problem.Limits;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;

/** Bounds what a parser can buffer for one record, such as a triple or an element, where it has no limit of its own. */
public final class RecordInput extends FilterInputStream {
    /** Markup and escapes make a record's text longer than its entity. */
    private static final long MAX_TEXT_PER_ENTITY_BYTE = 3;

    private static final int MIN_LIMIT_BYTES = 1 << 20;
    private static final int BYTES_PER_VALUE = 32;

    private final Limits limits;
    private final MemoryMeter meter;
    private long count;

    public RecordInput(InputStream in, Limits limits, MemoryMeter meter) {
        super(in);
        this.limits = limits;
        this.meter = meter;
    }

    /** Says that the parser is done with what it has read so far. */
    public void nextRecord() {
        count = 0;
    }

    @Override
    public int read() throws IOException {
        grow(1);
        return in.read();
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        int read = in.read(into, offset, length);
        grow(Math.max(read, 0));
        return read;
    }

    private void grow(int bytes) {
        count += bytes;
        if (count > Math.max(MAX_TEXT_PER_ENTITY_BYTE * limits.entityBytes(), MIN_LIMIT_BYTES)) {
            throw limits.entityTooLarge();
        }
        meter.record(count, count / BYTES_PER_VALUE);
    }
}
