package dev.millrace.app.importing;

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
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Locale;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** The file to import, which can be read many times: a pipe is copied first, and a legacy encoding is converted once. */
final class InputFile {
    private static final int HEAD_CHARS = 256 << 10;

    private final String name;
    private final Workspace workspace;
    private Path path;
    private @Nullable FileChannel reading;

    private InputFile(String name, Path path, Workspace workspace) {
        this.name = name;
        this.path = path;
        this.workspace = workspace;
    }

    /** Opens a file, or with {@code -} standard input, and settles its encoding. */
    static InputFile open(String name, @Nullable Charset encoding, Workspace workspace, Consumer<String> notes)
            throws IOException {
        InputFile file = new InputFile(name, repeatable(name, workspace), workspace);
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

    private static Path repeatable(String name, Workspace workspace) throws IOException {
        Path path;
        try {
            path = Path.of(name);
        } catch (InvalidPathException e) {
            throw Problem.invalid(
                    "this name cannot be opened in the current locale; set LC_ALL=C.UTF-8, or use standard input");
        }
        if (Files.isDirectory(path)) {
            throw Problem.invalid("this is a folder; import its files one by one");
        } else if (!name.equals("-") && Files.isRegularFile(path)) {
            return path;
        }
        try (InputStream pipe = name.equals("-") ? System.in : Files.newInputStream(path)) {
            Path copy = workspace.newPath();
            Files.copy(pipe, copy);
            return copy;
        }
    }

    private void decode(@Nullable Charset given, Consumer<String> notes) throws IOException {
        boolean marked = startsWith(0xEF, 0xBB, 0xBF) || startsWith(0xFF, 0xFE) || startsWith(0xFE, 0xFF);
        if (given != null && !given.equals(UTF_8) && !marked) {
            convert(given);
            return;
        }
        try (InputStream text = utf8()) {
            text.transferTo(OutputStream.nullOutputStream());
        } catch (Problem problem) {
            if (given != null || marked || !problem.getMessage().startsWith("invalid UTF-8")) {
                throw problem;
            }
            try (InputStream bytes = bytes()) {
                notes.accept(
                        CodePages.confirmWestern(bytes, problem.getMessage().replaceAll(";.*", "")));
            }
            convert(CodePages.WESTERN);
        }
    }

    private void convert(Charset charset) throws IOException {
        Path converted = workspace.newPath();
        try (Reader in = new InputStreamReader(bytes(), charset.newDecoder());
                Writer out = Files.newBufferedWriter(converted)) {
            in.transferTo(out);
        } catch (CharacterCodingException e) {
            throw Problem.invalid("the file has bytes that are not " + charset + "; try another --encoding");
        }
        path = converted;
    }

    /** In lower case, and before any {@code .gz}. */
    String extension() {
        String plain = name.toLowerCase(Locale.ROOT).replaceAll("\\.gz$", "");
        return plain.substring(plain.lastIndexOf('.') + 1);
    }

    boolean isWorkbook() {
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

    /** The file with no gzip around it. */
    Path unzipped() throws IOException {
        try (InputStream in = bytes()) {
            if (in instanceof GZIPInputStream) {
                path = workspace.newPath();
                Files.copy(in, path);
            }
        }
        return path;
    }

    private InputStream bytes() throws IOException {
        reading = FileChannel.open(path);
        InputStream in = new BufferedInputStream(Channels.newInputStream(reading), 1 << 16);
        in.mark(2);
        boolean gzip = in.read() == 0x1F && in.read() == 0x8B;
        in.reset();
        return gzip ? new GZIPInputStream(in, 1 << 16) : in;
    }

    /** The text from its start, as UTF-8 with no byte-order mark. */
    InputStream utf8() {
        try {
            return TextInput.utf8(bytes(), Limits.NONE);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    Reader text() {
        return new InputStreamReader(utf8(), UTF_8);
    }

    JsonInput json() {
        return new JsonInput(utf8(), EntityCheck.LIMITS);
    }

    /** Enough of the text to tell its layout. */
    String head() {
        try (InputStream in = utf8()) {
            return new String(in.readNBytes(HEAD_CHARS), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** The same for the same text, however it was saved. */
    UUID digest() throws IOException {
        try (InputStream in = utf8()) {
            MessageDigest hash = MessageDigest.getInstance("SHA-256");
            in.transferTo(new java.security.DigestOutputStream(OutputStream.nullOutputStream(), hash));
            return UUID.nameUUIDFromBytes(hash.digest());
        } catch (NoSuchAlgorithmException e) {
            throw new IllegalStateException("every Java runtime has SHA-256", e);
        }
    }

    /** How far the current reading has come, from 0 to 1; negative if that is not known. */
    double fraction() {
        try {
            return reading != null && reading.isOpen() ? (double) reading.position() / reading.size() : -1;
        } catch (IOException e) {
            return -1;
        }
    }
}
