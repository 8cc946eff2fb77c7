package dev.millrace.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.millrace.formats.text.JsonText;
import dev.millrace.schemas.json.Json;
import java.io.BufferedOutputStream;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;

/** Results on standard output and notes on standard error, in UTF-8. Unlike {@code System.out}, a failed write throws. */
public final class Terminal {
    private static final OutputStream OUT = new BufferedOutputStream(new FileOutputStream(FileDescriptor.out), 1 << 16);
    private static final PrintStream ERR = new PrintStream(new FileOutputStream(FileDescriptor.err), true, UTF_8);

    private Terminal() {}

    /** Standard output. Flush it. */
    public static OutputStream out() {
        return OUT;
    }

    static PrintStream err() {
        return ERR;
    }

    /** Writes lines to standard output, and flushes it. */
    public static void print(List<String> lines) {
        try {
            for (String line : lines) {
                OUT.write(line.getBytes(UTF_8));
                OUT.write('\n');
            }
            OUT.flush();
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static void print(Json json) {
        print(List.of(JsonText.of(json)));
    }

    /** Writes a message for the user to standard error. */
    public static void note(String message) {
        ERR.println(printable(message));
    }

    /** Escapes line breaks, control characters and bidirectional overrides, which a terminal would act on. */
    public static String printable(String text) {
        StringBuilder shown = new StringBuilder(text.length());
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c == '\n' || c == '\t') {
                shown.append(c == '\n' ? "\\n" : "\\t");
            } else if (Character.isISOControl(c) || (c >= 0x2028 && c <= 0x202E) || (c >= 0x2066 && c <= 0x2069)) {
                shown.append(String.format(Locale.ROOT, "\\u%04x", (int) c));
            } else {
                shown.append(c);
            }
        }
        return shown.toString();
    }

    /** Whether standard error is a terminal that can redraw a line. */
    static boolean isErrorInteractive() {
        return !"dumb".equals(System.getenv("TERM")) && isTerminal(2);
    }

    /** Whether standard output goes to a file or a pipe, so that a progress bar does not mix with it. */
    public static boolean isOutputRedirected() {
        return !isTerminal(1);
    }

    /**
     * Uses {@code /proc} on Linux. Elsewhere {@link System#console} can only tell for standard input and output
     * together.
     */
    @SuppressWarnings("SystemConsoleNull") // Java 22 to 24 always give a console, and are left out.
    private static boolean isTerminal(int descriptor) {
        try {
            return Files.readSymbolicLink(Path.of("/proc/self/fd/" + descriptor))
                    .toString()
                    .matches("/dev/(pts/|tty).*");
        } catch (IOException notLinux) {
            int release = Runtime.version().feature();
            return (release < 22 || release > 24) && System.console() != null;
        }
    }
}
