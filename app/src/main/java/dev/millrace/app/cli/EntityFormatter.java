package dev.millrace.app.cli;

import static java.util.Objects.requireNonNullElse;

import dev.millrace.client.StoredEntity;
import dev.millrace.formats.exporting.UdaJson;
import dev.millrace.formats.text.JsonText;
import dev.millrace.formats.text.ShortNames;
import dev.millrace.schemas.entity.Entity;
import dev.millrace.schemas.entity.Value;
import dev.millrace.schemas.entity.Vocabulary;
import dev.millrace.schemas.json.Json;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Collectors;

/** Formats entities for the commands' output. Names are shortened by {@link ShortNames}. */
public final class EntityFormatter {
    private static final int MAX_SUMMARY_CHARS = 80;
    private final ShortNames names;

    public EntityFormatter(String namespace) {
        this.names = new ShortNames(namespace);
    }

    /** The form of the Universal Data API, with the time in nanoseconds, and the version or the dataset if known. */
    public static Json.Obj json(StoredEntity stored) {
        List<Json.Member> members = new ArrayList<>(UdaJson.of(stored.entity()).members());
        members.addAll(Json.object(
                        "recorded",
                        Duration.between(Instant.EPOCH, stored.recorded()).toNanos(),
                        "version",
                        stored.version(),
                        "dataset",
                        stored.dataset())
                .members());
        return new Json.Obj(members);
    }

    public static String time(Instant time) {
        return time.truncatedTo(ChronoUnit.SECONDS).toString();
    }

    /** The id, and below it a line for each value. */
    public List<String> describe(Entity entity) {
        TextTable table = new TextTable();
        entity.members().forEach((name, value) -> {
            List<Value> items = value.asList().isEmpty() ? List.of(value) : value.asList();
            for (int i = 0; i < items.size(); i++) {
                table.row("", i == 0 ? name(name) : "", text(items.get(i)));
            }
        });
        List<String> lines =
                new ArrayList<>(List.of(Terminal.printable(entity.id()) + (entity.deleted() ? " (deleted)" : "")));
        lines.addAll(table.lines());
        return lines;
    }

    /** The title, or else the first values, truncated to fit on a line. */
    public String summary(Entity entity) {
        Value title = entity.get(Vocabulary.TITLE);
        return truncate(
                title != null
                        ? title.asList().stream()
                                .map(item -> requireNonNullElse(item.string(), text(item)))
                                .collect(Collectors.joining(" | "))
                        : members(entity));
    }

    public static String truncate(String text) {
        return text.codePointCount(0, text.length()) > MAX_SUMMARY_CHARS
                ? text.substring(0, text.offsetByCodePoints(0, MAX_SUMMARY_CHARS - 3)) + "..."
                : text;
    }

    public String name(String uri) {
        return names.of(uri);
    }

    /** Strings are quoted, so that "7" and 7 look different. */
    public String text(Value value) {
        if (value instanceof Value.Ref ref) {
            return "<" + ref.uri() + ">";
        } else if (value instanceof Value.Typed typed) {
            return typed.lexical() + " (" + name(typed.datatype()) + ")";
        } else if (value instanceof Value.Tagged tagged) {
            return '"' + tagged.text() + "\"@" + tagged.language();
        } else if (value instanceof Value.Text text) {
            return '"' + text.text() + '"';
        } else if (value instanceof Value.Items list) {
            return list.items().stream().map(this::text).collect(Collectors.joining(", ", "[", "]"));
        } else if (value instanceof Value.Child child) {
            return (child.entity().id().isEmpty() ? "{" : "<" + child.entity().id() + "> {") + members(child.entity())
                    + "}";
        } else if (value instanceof Value.Opaque opaque) {
            return JsonText.of(opaque.json());
        }
        return value instanceof Value.Number number
                ? number.digits()
                : ((Value.Word) value).name().toLowerCase(Locale.ROOT);
    }

    private String members(Entity entity) {
        return entity.members().entrySet().stream()
                .map(member -> name(member.getKey()) + ": " + text(member.getValue()))
                .collect(Collectors.joining(", "));
    }
}
