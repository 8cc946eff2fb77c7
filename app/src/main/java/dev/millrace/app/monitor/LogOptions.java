package dev.millrace.app.monitor;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.ConsoleAppender;
import ch.qos.logback.core.OutputStreamAppender;
import ch.qos.logback.core.encoder.Encoder;
import ch.qos.logback.core.rolling.FixedWindowRollingPolicy;
import ch.qos.logback.core.rolling.RollingFileAppender;
import ch.qos.logback.core.rolling.SizeBasedTriggeringPolicy;
import ch.qos.logback.core.util.FileSize;
import dev.millrace.schemas.problem.Problem;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.bridge.SLF4JBridgeHandler;
import org.springframework.boot.logging.logback.StructuredLogEncoder;
import org.springframework.core.env.Environment;
import org.springframework.core.env.StandardEnvironment;
import picocli.CommandLine.Option;

/** What a node logs, where, and in which form. */
public final class LogOptions {

    enum Format {
        TEXT,
        JSON
    }

    @Option(
            names = "--log-format",
            paramLabel = "FORM",
            description = "text, or json for one object a line. Default: text.")
    private Format format = Format.TEXT;

    @Option(names = "--log-requests", description = "Log a line for each request.")
    private boolean requests;

    @Option(
            names = "--audit-log",
            paramLabel = "FILE",
            description =
                    "Where management actions are recorded; - is standard error. Default, with authentication: audit.log in --data.")
    private @Nullable Path auditLog;

    /** Prints lines for whoever started the node, or logs them where all output must be JSON. */
    public void announce(List<String> lines) {
        if (format == Format.JSON) {
            var log = context().getLogger("millrace");
            log.setLevel(Level.INFO);
            lines.forEach(line -> log.info("{}", line.strip()));
        } else {
            lines.forEach(System.out::println);
        }
    }

    /** Sends what libraries log through the JDK, and what no thread catches, to the one log. Every command does this. */
    public static void captureOtherLogs() {
        SLF4JBridgeHandler.removeHandlersForRootLogger();
        SLF4JBridgeHandler.install();
        Thread.setDefaultUncaughtExceptionHandler((thread, failure) ->
                LoggerFactory.getLogger(Thread.class).error("Exception in thread \"{}\"", thread.getName(), failure));
    }

    /** To be called before anything is logged. */
    public void apply() {

        if (format == Format.JSON) {
            var root = context().getLogger(Logger.ROOT_LOGGER_NAME);
            root.detachAndStopAllAppenders();
            root.addAppender(started(standardError(), jsonEncoder()));
        }
        context().getLogger("requests").setLevel(requests ? Level.INFO : Level.OFF);
    }

    /** Opens the audit log. Without authentication there is nobody to name, and no log. */
    public void openAudit(Path data, boolean authenticating) {
        if (!authenticating) {
            if (auditLog != null) {
                throw Problem.invalid("--audit-log needs authentication; set MILLRACE_ADMIN_SECRET or an issuer");
            }
            return;
        }
        Path file = auditLog != null ? auditLog : data.resolve("audit.log");

        var appender =
                started(file.toString().equals("-") ? standardError() : rolling(file), EscapingEncoder.pattern("%msg"));
        if (!appender.isStarted()) {
            throw Problem.invalid("cannot write the audit log " + file + "; choose another with --audit-log");
        }
        var audit = context().getLogger("audit");
        audit.setAdditive(false);
        audit.setLevel(Level.INFO);
        audit.addAppender(appender);
    }

    private static OutputStreamAppender<ILoggingEvent> standardError() {
        ConsoleAppender<ILoggingEvent> console = new ConsoleAppender<>();
        console.setTarget("System.err");
        return console;
    }

    /** Refused sign-ins are recorded too, and anyone can cause those, so the files are bounded. */
    private static OutputStreamAppender<ILoggingEvent> rolling(Path file) {
        RollingFileAppender<ILoggingEvent> appender = new RollingFileAppender<>();
        appender.setContext(context());
        appender.setFile(file.toString());
        FixedWindowRollingPolicy older = new FixedWindowRollingPolicy();
        older.setContext(context());
        older.setParent(appender);
        older.setFileNamePattern(file.toString().replaceAll("[%()]", "\\\\$0") + ".%i");
        older.setMaxIndex(10);
        older.start();
        SizeBasedTriggeringPolicy<ILoggingEvent> full = new SizeBasedTriggeringPolicy<>();
        full.setContext(context());
        full.setMaxFileSize(FileSize.valueOf("64MB"));
        full.start();
        appender.setRollingPolicy(older);
        appender.setTriggeringPolicy(full);
        return appender;
    }

    private static Encoder<ILoggingEvent> jsonEncoder() {
        context().putObject(Environment.class.getName(), new StandardEnvironment());
        StructuredLogEncoder encoder = new StructuredLogEncoder();
        encoder.setFormat(JsonLogFormatter.class.getName());
        return encoder;
    }

    private static OutputStreamAppender<ILoggingEvent> started(
            OutputStreamAppender<ILoggingEvent> appender, Encoder<ILoggingEvent> line) {
        Encoder<ILoggingEvent> encoder = new EscapingEncoder(line, false);
        encoder.setContext(context());
        encoder.start();
        appender.setContext(context());
        appender.setEncoder(encoder);
        appender.start();
        return appender;
    }

    private static LoggerContext context() {
        return (LoggerContext) LoggerFactory.getILoggerFactory();
    }
}
