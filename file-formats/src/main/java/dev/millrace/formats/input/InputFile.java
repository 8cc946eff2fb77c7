package dev.millrace.formats.input;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.TextInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.BufferedInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.Reader;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Locale;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * A file to import, which can be read many times. A stream is first copied to the scratch directory, and text in a
 * legacy encoding is converted to UTF-8 once.
 */
public final class InputFile {
    private static final int HEAD_BYTES = 256 << 10;

    private final String name;
    private final Limits limits;
    private final ScratchDirectory scratch;
    private Path path;
    private @Nullable FileChannel channel;

    private InputFile(String name, Path path, Limits limits, ScratchDirectory scratch) {
        this.name = name;
        this.path = path;
        this.limits = limits;
        this.scratch = scratch;
    }

    /**
     * Opens a regular file and determines its encoding.
     *
     * @param name the name that the user knows, whose extension hints at the format
     * @param encoding null to detect it
     */
    public static InputFile open(
            String name,
            Path path,
            @Nullable Charset encoding,
            Limits limits,
            ScratchDirectory scratch,
            Consumer<String> notes)
            throws IOException {
        InputFile file = new InputFile(name, path, limits, scratch);
        if (file.startsWith(0xD0, 0xCF, 0x11, 0xE0)) {
            throw Problem.invalid(
                    "this is an old .xls workbook, or one with a password; save it as .xlsx with none, or as CSV");
        } else if (!file.isWorkbook()) {
            file.decode(encoding, notes);
            if (file.head().isBlank()) {
                throw Problem.invalid("the file is empty");
            }
        }
        return file;
    }

    /** The limits that each record of the file must keep. */
    public Limits limits() {
        return limits;
    }

    private void decode(@Nullable Charset encoding, Consumer<String> notes) throws IOException {
        boolean hasByteOrderMark = startsWith(0xEF, 0xBB, 0xBF) || startsWith(0xFF, 0xFE) || startsWith(0xFE, 0xFF);
        if (encoding != null && !encoding.equals(UTF_8) && !hasByteOrderMark) {
            convert(encoding);
            return;
        }
        try (InputStream text = utf8()) {
            text.transferTo(OutputStream.nullOutputStream());
        } catch (Problem problem) {
            if (encoding != null || hasByteOrderMark || !problem.getMessage().startsWith("invalid UTF-8")) {
                throw problem;
            }
            try (InputStream bytes = bytes()) {
                notes.accept(CodePageDetector.confirmWestern(
                        bytes, problem.getMessage().replaceAll(";.*", "")));
            }
            convert(CodePageDetector.WESTERN);
        }
    }

    private void convert(Charset charset) throws IOException {
        Path converted = scratch.newPath();
        try (Reader in = new InputStreamReader(bytes(), charset.newDecoder());
                Writer out = Files.newBufferedWriter(converted)) {
            in.transferTo(out);
        } catch (CharacterCodingException e) {
            throw Problem.invalid("the file has bytes that are not " + charset + "; try another --encoding");
        }
        path = converted;
    }

    /** The extension in lower case, ignoring a final {@code .gz}. */
    public String extension() {
        String plain = name.toLowerCase(Locale.ROOT).replaceAll("\\.gz$", "");
        return plain.substring(plain.lastIndexOf('.') + 1);
    }

    public boolean isWorkbook() {
        return startsWith('P', 'K', 3, 4);
    }

    private boolean startsWith(int... magic) {
        try (InputStream in = bytes()) {
            for (int expected : magic) {
                if (in.read() != expected) {
                    return false;
                }
            }
            return true;
        } catch (ZipException | EOFException e) {
            throw Problem.invalid("the gzip data is damaged or cut short");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The path of the content, decompressed first if it is gzipped. */
    public Path gunzipped() throws IOException {
        try (InputStream in = bytes()) {
            if (in instanceof GZIPInputStream) {
                path = scratch.newPath();
                Files.copy(in, path);
            }
        }
        return path;
    }

    private InputStream bytes() throws IOException {
        channel = FileChannel.open(path);
        InputStream in = new BufferedInputStream(Channels.newInputStream(channel), 1 << 16);
        in.mark(2);
        boolean gzip = in.read() == 0x1F && in.read() == 0x8B;
        in.reset();
        return gzip ? new GZIPInputStream(in, 1 << 16) : in;
    }

    /** The text from its start, as UTF-8 with no byte-order mark. */
    public InputStream utf8() {
        try {
            return TextInput.utf8(bytes(), Limits.NONE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public Reader text() {
        return new InputStreamReader(utf8(), UTF_8);
    }

    public JsonInput json() {
        return new JsonInput(utf8(), limits);
    }

    /** The start of the text, long enough to detect its format and layout. */
    public String head() {
        try (InputStream in = utf8()) {
            return new String(in.readNBytes(HEAD_BYTES), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A hash of the text, independent of its encoding and compression. */
    public UUID digest() throws IOException {
        try (InputStream in = utf8()) {
            MessageDigest hash = MessageDigest.getInstance("SHA-256");
            in.transferTo(new DigestOutputStream(OutputStream.nullOutputStream(), hash));
            return UUID.nameUUIDFromBytes(hash.digest());
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }

    /** How much of the file the current pass has read, from 0 to 1; negative if unknown. */
    public double fractionRead() {
        try {
            return channel != null && channel.isOpen() ? (double) channel.position() / channel.size() : -1;
        } catch (IOException e) {
            return -1;
        }
    }
}
