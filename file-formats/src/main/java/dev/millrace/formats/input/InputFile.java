package dev.millrace.formats.input;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.millrace.schemas.json.JsonInput;
import dev.millrace.schemas.json.TextInput;
import dev.millrace.schemas.problem.Limits;
import dev.millrace.schemas.problem.Problem;
import java.io.BufferedInputStream;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.Reader;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.io.Writer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.DigestOutputStream;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.Locale;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * A file to import, which can be read many times. A stream is first copied to the scratch directory, and text in a
 * legacy encoding is converted to UTF-8 once.
 */
public final class InputFile {
    /** What CSV on the Web adds to a file's name to find its metadata. */
    public static final String METADATA_SUFFIX = "-metadata.json";

    private static final int HEAD_BYTES = 256 << 10;
    private static final int MAX_LAYERS = 4;
    private static final Pattern XML_ENCODING =
            Pattern.compile("<\\?xml[^>]*?(\\sencoding\\s*=\\s*[\"']([\\w.-]+)[\"'])");

    private final Limits limits;
    private final ScratchDirectory scratch;
    private String name;
    private FileKind kind = FileKind.TEXT;
    private @Nullable Path metadata;
    private Path path;
    private @Nullable FileChannel channel;

    private InputFile(String name, Path path, Limits limits, ScratchDirectory scratch) {
        this.name = name;
        this.path = path;
        this.limits = limits;
        this.scratch = scratch;
    }

    /**
     * Opens a regular file, unpacks it and determines its encoding.
     *
     * @param name the name that the user knows, whose extension hints at the format
     * @param member the file to take from a zip archive; null for its only one
     * @param encoding null to detect it
     */
    public static InputFile open(
            String name,
            Path path,
            @Nullable String member,
            @Nullable Charset encoding,
            Limits limits,
            ScratchDirectory scratch,
            Consumer<String> notes)
            throws IOException {
        InputFile file = new InputFile(name, path, limits, scratch);
        file.unpack(member);
        if (file.kind == FileKind.TEXT) {
            file.decode(encoding != null ? encoding : file.declaredEncoding(), notes);
            if (file.head().isBlank()) {
                throw Problem.invalid("the file is empty");
            }
        }
        return file;
    }

    /** Removes the layers of compression. Gzipped text stays as it is, as a dump may be too large for the disk. */
    private void unpack(@Nullable String member) throws IOException {
        for (int layer = 0; layer < MAX_LAYERS; layer++) {
            try (InputStream in = Files.newInputStream(path)) {
                kind = FileKind.of(in.readNBytes(FileKind.SIGNATURE_BYTES));
            }
            if (kind == FileKind.GZIP && FileKind.of(start()) == FileKind.TEXT) {
                kind = FileKind.TEXT;
            }
            if (kind == FileKind.GZIP || kind == FileKind.BZIP2 || kind == FileKind.ZSTD) {
                path = Decompression.unpack(kind, path, scratch);
            } else if (kind != FileKind.ZIP || !extract(member)) {
                return;
            }
        }
        throw Problem.invalid("the file is packed several times over; unpack it first");
    }

    /** Returns false if the zip file is a workbook. */
    private boolean extract(@Nullable String member) throws IOException {
        try (ZipArchive zip = new ZipArchive(path, scratch)) {
            kind = zip.kind();
            if (kind == FileKind.ZIP) {
                name = zip.choose(member);
                path = requireNonNull(zip.extract(name));
                metadata = zip.extract(name + METADATA_SUFFIX);
            }
            return kind == FileKind.ZIP;
        }
    }

    private @Nullable Charset declaredEncoding() throws IOException {
        Matcher declaration = XML_ENCODING.matcher(new String(start(), StandardCharsets.ISO_8859_1));
        // A declaration that reads as ASCII is not in UTF-16, whatever it says.
        if (!declaration.lookingAt() || declaration.group(2).matches("(?i)utf.*")) {
            return null;
        }
        try {
            return Charset.forName(declaration.group(2));
        } catch (IllegalArgumentException unknown) {
            return null;
        }
    }

    public FileKind kind() {
        return kind;
    }

    /** The unpacked content, for a file that is not text. */
    public Path path() {
        return path;
    }

    /** The metadata file that came in the same zip archive, if any. */
    public @Nullable Path metadata() {
        return metadata;
    }

    public ScratchDirectory scratch() {
        return scratch;
    }

    /** The limits that each record of the file must keep. */
    public Limits limits() {
        return limits;
    }

    private void decode(@Nullable Charset encoding, Consumer<String> notes) throws IOException {
        boolean hasByteOrderMark = hasUtf8Mark() || startsWith(0xFF, 0xFE) || startsWith(0xFE, 0xFF);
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
        } catch (ZipException | EOFException e) {
            throw Problem.invalid("the gzip data is damaged or cut short");
        } catch (CharacterCodingException e) {
            throw Problem.invalid("the file has bytes that are not " + charset + "; try another --encoding");
        }
        path = converted;
    }

    /** The extension in lower case, ignoring those of compression. */
    public String extension() {
        String plain = name.toLowerCase(Locale.ROOT).replaceAll("(\\.(gz|bz2|zst|zip))+$", "");
        return plain.substring(plain.lastIndexOf('.') + 1);
    }

    public boolean hasUtf8Mark() throws IOException {
        return startsWith(0xEF, 0xBB, 0xBF);
    }

    private boolean startsWith(int... magic) throws IOException {
        byte[] start = start();
        return start.length >= magic.length
                && IntStream.range(0, magic.length).allMatch(i -> start[i] == (byte) magic[i]);
    }

    private byte[] start() throws IOException {
        try (InputStream in = bytes()) {
            return in.readNBytes(FileKind.SIGNATURE_BYTES);
        } catch (ZipException | EOFException e) {
            throw Problem.invalid("the gzip data is damaged or cut short");
        }
    }

    private InputStream bytes() throws IOException {
        channel = FileChannel.open(path);
        InputStream in = new BufferedInputStream(Channels.newInputStream(channel), 1 << 16);
        in.mark(2);
        boolean gzip = in.read() == 0x1F && in.read() == 0x8B;
        in.reset();
        return !gzip
                ? in
                : new GzipInput(in) {
                    private long total;

                    @Override
                    public int read(byte[] into, int offset, int length) throws IOException {
                        int count = super.read(into, offset, length);
                        total += count;
                        scratch.checkUnpacked(total);
                        return count;
                    }
                };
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
        return json(limits);
    }

    public JsonInput json(Limits recordLimits) {
        return new JsonInput(utf8(), recordLimits, scratch.meter()::record);
    }

    /** Like {@link #utf8}, but an XML declaration no longer names the encoding that the file had. */
    public InputStream xmlUtf8() throws IOException {
        InputStream in = utf8();
        byte[] start = in.readNBytes(FileKind.SIGNATURE_BYTES);
        Matcher declaration = XML_ENCODING.matcher(new String(start, StandardCharsets.ISO_8859_1));
        int from = 0;
        if (declaration.find()) {
            Arrays.fill(start, declaration.start(1), declaration.end(1), (byte) ' ');
            from = new String(start, 0, declaration.start(), UTF_8).isBlank() ? declaration.start() : 0;
        }
        return new SequenceInputStream(new ByteArrayInputStream(start, from, start.length - from), in);
    }

    public XmlInput xml() throws IOException {
        return new XmlInput(xmlUtf8(), limits, scratch.meter());
    }

    /** Whether this ASCII text occurs anywhere in the file. */
    public boolean contains(String ascii) throws IOException {
        try (InputStream in = utf8()) {
            String carried = "";
            for (byte[] block = in.readNBytes(1 << 16); block.length > 0; block = in.readNBytes(1 << 16)) {
                String text = carried + new String(block, StandardCharsets.ISO_8859_1);
                if (text.contains(ascii)) {
                    return true;
                }
                carried = text.substring(Math.max(0, text.length() - ascii.length()));
            }
            return false;
        }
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
