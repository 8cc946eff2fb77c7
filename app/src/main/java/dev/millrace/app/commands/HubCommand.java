package dev.millrace.app.commands;

import dev.millrace.app.cli.ConnectionOptions;
import dev.millrace.app.cli.EntityFormatter;
import dev.millrace.app.cli.OutputOptions;
import dev.millrace.app.cli.Terminal;
import dev.millrace.app.cli.TextTable;
import dev.millrace.client.MillraceClient;
import dev.millrace.formats.text.JsonText;
import dev.millrace.platform.catalogue.Store;
import dev.millrace.schemas.json.Json;
import dev.millrace.schemas.problem.Problem;
import java.time.Instant;
import java.time.LocalDateTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.format.DateTimeParseException;
import java.util.List;
import picocli.CommandLine.Mixin;

/** A command that talks to a hub, and prints a table or JSON. */
abstract class HubCommand implements Runnable {
    @Mixin
    private OutputOptions output = new OutputOptions();

    @Mixin
    private ConnectionOptions connection = new ConnectionOptions();

    final MillraceClient hub() {
        return connection.client();
    }

    final boolean json() {
        return output.json();
    }

    final EntityFormatter formatter() {
        return new EntityFormatter(Store.namespace(connection.store()));
    }

    /** Reports a completed action, as JSON or as a sentence. */
    final void done(Json result, String sentence) {
        Terminal.print(List.of(json() ? JsonText.of(result) : Terminal.printable(sentence)));
    }

    /** Prints values as JSON, or their table, or a note if there are none. */
    final void list(List<? extends Json> values, TextTable table, String emptyNote) {
        if (json()) {
            Terminal.print(values.stream().map(JsonText::of).toList());
        } else if (values.isEmpty()) {
            Terminal.note(emptyNote);
        } else {
            Terminal.print(table.lines());
        }
    }

    static int positive(int limit) {
        if (limit < 1) {
            throw Problem.invalid("--limit must be at least 1");
        }
        return limit;
    }

    /** Parses a date, or a date and a time. Without an offset it is in the local time zone. */
    static Instant instant(String flag, String text) {
        String iso = text.strip().replace(' ', 'T');
        try {
            return iso.matches(".*T.*([zZ+-]).*")
                    ? OffsetDateTime.parse(iso).toInstant()
                    : LocalDateTime.parse(iso.contains("T") ? iso : iso + "T00:00")
                            .atZone(ZoneId.systemDefault())
                            .toInstant();
        } catch (DateTimeParseException e) {
            throw Problem.invalid(
                    flag + " takes a time such as 2025-03-01 or 2025-03-01T12:00:00Z, not " + Problem.quote(text));
        }
    }
}
