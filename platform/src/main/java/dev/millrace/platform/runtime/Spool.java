package dev.millrace.platform.runtime;

import dev.millrace.schemas.problem.Problem;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Bytes written once and read any number of times: the first few megabytes in memory, and the rest in a file. */
public final class Spool extends OutputStream {
    private static final int MAX_MEMORY_BYTES = 4 << 20;
    private static final int FILE_BUFFER_BYTES = 1 << 16;
    private static final int SMALL_BYTES = 16 << 10;

    private final SpoolFactory spools;
    private final List<byte[]> blocks = new ArrayList<>();
    private int reserved;
    private long length;
    private @Nullable Path file;
    private @Nullable OutputStream fileOut;
    private boolean closed;

    Spool(SpoolFactory spools) {
        this.spools = spools;
    }

    public synchronized long length() {
        return length;
    }

    public synchronized boolean inMemory() {
        return file == null;
    }

    /** Takes ownership of the block if it fits in memory. This never blocks on the disk. */
    public synchronized boolean offer(byte[] block) {
        if (closed
                || file != null
                || reserved + (long) block.length > MAX_MEMORY_BYTES
                || !spools.reserve(block.length, reserved + block.length <= SMALL_BYTES)) {
            return false;
        }
        blocks.add(block);
        reserved += block.length;
        length += block.length;
        return true;
    }

    /** Takes ownership of the block. */
    public synchronized void append(byte[] block) {
        if (offer(block)) {
            return;
        }
        checkOpen();
        try {
            if (fileOut == null) {
                file = spools.newFile();
                fileOut = Files.newOutputStream(file);
            }
            // In slices, as the JDK keeps a native buffer of the largest write for each thread.
            for (int at = 0; at < block.length; at += FILE_BUFFER_BYTES) {
                fileOut.write(block, at, Math.min(FILE_BUFFER_BYTES, block.length - at));
            }
            length += block.length;
        } catch (IOException e) {
            throw Problem.unavailable(
                    "the request could not be set aside on this node's disk, so nothing was stored: " + e.getMessage());
        }
    }

    @Override
    public void write(int value) {
        append(new byte[] {(byte) value});
    }

    @Override
    public void write(byte[] bytes, int offset, int count) {
        for (int at = offset, end = offset + count; at < end; at += 4 * FILE_BUFFER_BYTES) {
            append(Arrays.copyOfRange(bytes, at, Math.min(end, at + 4 * FILE_BUFFER_BYTES)));
        }
    }

    /** Reads from the start. The caller closes the stream. */
    public synchronized InputStream open() {
        checkOpen();
        List<InputStream> pieces = new ArrayList<>();
        blocks.forEach(block -> pieces.add(new ByteArrayInputStream(block)));
        try {
            if (file != null) {
                pieces.add(
                        new BufferedInputStream(new SlicingInputStream(Files.newInputStream(file)), FILE_BUFFER_BYTES));
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return pieces.size() == 1 ? pieces.get(0) : new SequenceInputStream(Collections.enumeration(pieces));
    }

    private void checkOpen() {
        if (closed) {
            throw Problem.unavailable("the request was given up");
        }
    }

    /** Frees the memory and the file. */
    @Override
    public synchronized void close() {
        closed = true;
        spools.release(reserved);
        reserved = 0;
        blocks.clear();
        try {
            if (fileOut != null) {
                fileOut.close();
            }
            if (file != null) {
                Files.deleteIfExists(file);
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The JDK keeps a native buffer of the largest read for each thread. */
    private static final class SlicingInputStream extends FilterInputStream {
        SlicingInputStream(InputStream in) {
            super(in);
        }

        @Override
        public int read(byte[] into, int offset, int length) throws IOException {
            return in.read(into, offset, Math.min(length, FILE_BUFFER_BYTES));
        }
    }
}
