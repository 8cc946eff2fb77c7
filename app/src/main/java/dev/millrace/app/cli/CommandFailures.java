package dev.millrace.app.cli;

import static java.util.Objects.requireNonNull;

import dev.millrace.client.HubException;
import dev.millrace.formats.importing.FileImporter;
import dev.millrace.schemas.problem.Problem;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.InvalidPathException;
import java.nio.file.NoSuchFileException;
import java.util.List;

/** Maps exceptions to messages and exit statuses. Status 2, a usage error, comes from picocli. */
public final class CommandFailures {
    public static final int REFUSED = 1;
    public static final int NOT_FOUND = 3;
    public static final int NOT_ALLOWED = 4;
    public static final int UNAVAILABLE = 5;

    /** The status that a shell reports for a program killed by SIGPIPE. */
    private static final int BROKEN_PIPE = 141;

    private CommandFailures() {}

    /** Prints an expected failure and returns its exit status. Any other exception is a bug, and is rethrown. */
    public static int report(Exception failure) throws Exception {
        Exception cause = failure instanceof UncheckedIOException io ? requireNonNull(io.getCause()) : failure;
        String message = String.valueOf(cause.getMessage());
        int status = REFUSED;
        if (cause instanceof HubException hub) {
            status = status(hub);
            message += hub.status() == 401 ? " (see --client-id, --client-secret and --access-token)" : "";
        } else if (cause instanceof Problem problem) {
            status = problem.kind() == Problem.Kind.NOT_FOUND ? NOT_FOUND : REFUSED;
        } else if (cause instanceof InvalidPathException) {
            message += "; the locale may be the cause, so try LC_ALL=C.UTF-8";
        } else if (cause instanceof NoSuchFileException) {
            message += ": no such file or folder";
        } else if (cause instanceof AccessDeniedException) {
            message += ": permission denied";
        } else if (!(cause instanceof IOException)) {
            throw failure;
        } else if (message.equals("Broken pipe")) {
            return BROKEN_PIPE;
        }
        Terminal.note("millrace: " + message);
        if (cause instanceof Problem problem
                && problem.details().get(FileImporter.DETAIL_LINES) instanceof List<?> lines) {
            lines.forEach(line -> Terminal.note("  " + line));
        }
        return status;
    }

    private static int status(HubException failure) {
        return switch (failure.status()) {
            case 401, 403 -> NOT_ALLOWED;
            case 404 -> NOT_FOUND;
            default -> failure.temporary() ? UNAVAILABLE : REFUSED;
        };
    }
}
