package dev.millrace.app.monitor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import ch.qos.logback.classic.encoder.PatternLayoutEncoder;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.StackTraceElementProxy;
import ch.qos.logback.core.encoder.Encoder;
import ch.qos.logback.core.encoder.EncoderBase;
import java.util.HexFormat;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The last step of every log: it escapes control characters and Unicode's line separators, so that no text from a user or a
 * library can forge a line. The escapes are JSON's, so a JSON line stays valid.
 */
public final class EscapingEncoder extends EncoderBase<ILoggingEvent> {
    private static final Pattern UNSAFE = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}]");
    private static final String TEXT_PATTERN =
            "%d{yyyy-MM-dd'T'HH:mm:ss.SSSXXX} %-5level %logger{0}%replace( [%X{requestId}]){' \\[\\]', ''}: %msg";

    private final Encoder<ILoggingEvent> line;
    private final boolean withStackTrace;

    /** The text format, for {@code logback.xml}. */
    public EscapingEncoder() {
        this(pattern(TEXT_PATTERN), true);
    }

    /** {@code line} gives one line, which ends with a line break. */
    EscapingEncoder(Encoder<ILoggingEvent> line, boolean withStackTrace) {
        this.line = line;
        this.withStackTrace = withStackTrace;
    }

    static Encoder<ILoggingEvent> pattern(String pattern) {
        PatternLayoutEncoder encoder = new PatternLayoutEncoder();
        encoder.setCharset(UTF_8);
        encoder.setPattern(pattern + "%nopex\n");
        return encoder;
    }

    @Override
    public void start() {
        line.setContext(getContext());
        line.start();
        super.start();
    }

    @Override
    public byte[] encode(ILoggingEvent event) {
        String text = new String(line.encode(event), UTF_8);
        StringBuilder out = new StringBuilder(escape(text.substring(0, text.length() - 1))).append('\n');
        if (withStackTrace) {
            appendStackTrace("", event.getThrowableProxy(), out);
        }
        return out.toString().getBytes(UTF_8);
    }

    /** Logback's own would print the messages of the exceptions as they are. */
    private static void appendStackTrace(String label, @Nullable IThrowableProxy failure, StringBuilder out) {
        if (failure == null) {
            return;
        }
        out.append(label)
                .append(escape(failure.getClassName() + ": " + failure.getMessage()))
                .append('\n');
        StackTraceElementProxy[] frames = failure.getStackTraceElementProxyArray();
        for (int i = 0; i < frames.length - failure.getCommonFrames(); i++) {
            out.append('\t').append(frames[i]).append('\n');
        }
        for (IThrowableProxy suppressed : requireNonNullElse(failure.getSuppressed(), new IThrowableProxy[0])) {
            appendStackTrace("Suppressed: ", suppressed, out);
        }
        appendStackTrace("Caused by: ", failure.getCause(), out);
    }

    private static String escape(String text) {
        return UNSAFE.matcher(text)
                .replaceAll(found ->
                        "\\\\u" + HexFormat.of().toHexDigits(found.group().charAt(0)));
    }

    @Override
    public byte[] headerBytes() {
        return new byte[0];
    }

    @Override
    public byte[] footerBytes() {
        return new byte[0];
    }
}
