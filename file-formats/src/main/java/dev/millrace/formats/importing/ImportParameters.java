package dev.millrace.formats.importing;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.millrace.formats.mapping.ColumnSetting;
import dev.millrace.formats.mapping.DateOrder;
import dev.millrace.formats.mapping.DecimalMark;
import dev.millrace.formats.mapping.MappingOptions;
import dev.millrace.formats.table.TableOptions;
import dev.millrace.schemas.problem.Problem;
import java.net.URI;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Reads the options of an import from names and values, such as a query string or a job's definition. The names are the
 * command's flags, as {@code headerLine} or {@code header-line}. Those that name a file on this machine are not offered.
 */
public final class ImportParameters {
    private final Map<String, List<String>> values = new HashMap<>();
    private final Map<String, String> unread = new TreeMap<>();

    public ImportParameters(Map<String, List<String>> pairs) {
        pairs.forEach((name, given) -> {
            values.computeIfAbsent(key(name), unused -> new ArrayList<>()).addAll(given);
            unread.put(key(name), name);
        });
    }

    private static String key(String name) {
        return name.replace("-", "").toLowerCase(Locale.ROOT);
    }

    /** How rows of any source become entities. */
    public MappingOptions mapping() {
        return new MappingOptions(
                text("id"),
                all("ref").stream().map(ColumnSetting::parseReference).toList(),
                all("title"),
                all("type").stream().map(ColumnSetting::parseType).toList(),
                all("split").stream().map(ColumnSetting::parseSplit).toList(),
                Set.copyOf(all("null")),
                choice("decimal", DecimalMark.class),
                choice("dateOrder", DateOrder.class),
                parsed("firstYear", "a year", Integer::valueOf));
    }

    /** Everything about a file, its mapping included. */
    public ImportOptions options() {
        if (values.containsKey("context") || values.containsKey("metadata")) {
            throw Problem.invalid(
                    "'context' and 'metadata' name files, which only the command can open; put a JSON-LD context into the document, and send a CSV file with its metadata in one zip");
        }
        TableOptions table = new TableOptions(
                text("delimiter"),
                flag("noQuotes"),
                list("columns"),
                number("headerLine", 0),
                number("headerRows", 0),
                lines("skipLines"),
                lines("keepLines"),
                flag("ditto"),
                flag("verbatim"),
                text("sheet"));
        ReadOptions read = new ReadOptions(
                choice("format", ImportFormat.class),
                parsed("encoding", "the name of an encoding", Charset::forName),
                table,
                text("records"),
                parsed("base", "a URI", URI::create),
                List.of(),
                text("member"),
                null,
                flag("noMetadata"));
        return new ImportOptions(
                read,
                mapping(),
                choice("repeatedIds", RepeatedIdPolicy.class),
                requireNonNullElse(choice("emptyIds", EmptyIdPolicy.class), EmptyIdPolicy.STOP));
    }

    /** Refuses any name that nothing has asked for, as a misspelt option would import the wrong entities. */
    public void refuseUnknown() {
        if (!unread.isEmpty()) {
            throw Problem.invalid("there is no option "
                    + Problem.quote(unread.values().iterator().next()));
        }
    }

    /** The value of an option that may be given once. An empty value counts as none. */
    public @Nullable String text(String name) {
        List<String> given = all(name);
        if (given.size() > 1) {
            throw Problem.invalid("the option " + Problem.quote(name) + " is given more than once");
        }
        return given.isEmpty() ? null : given.get(0);
    }

    /** A switch, which is on if it is given with no value. */
    public boolean flag(String name) {
        String value = text(name);
        if (value != null && !value.matches("(?i)true|false")) {
            throw invalid(name, "true or false", value);
        }
        return value == null ? values.containsKey(key(name)) : Boolean.parseBoolean(value);
    }

    public int number(String name, int absent) {
        String value = text(name);
        if (value != null && !value.matches("\\d{1,9}")) {
            throw invalid(name, "a whole number", value);
        }
        return value == null ? absent : Integer.parseInt(value);
    }

    public <E extends Enum<E>> @Nullable E choice(String name, Class<E> type) {
        String choices = Stream.of(type.getEnumConstants())
                .map(choice -> choice.name().toLowerCase(Locale.ROOT))
                .collect(Collectors.joining(", "));
        return parsed(name, "one of " + choices, value -> Enum.valueOf(type, value.toUpperCase(Locale.ROOT)));
    }

    private List<String> all(String name) {
        unread.remove(key(name));
        return values.getOrDefault(key(name), List.of()).stream()
                .filter(value -> !value.isEmpty())
                .toList();
    }

    private List<String> list(String name) {
        return all(name).stream().flatMap(value -> Stream.of(value.split(","))).toList();
    }

    private Set<Long> lines(String name) {
        Set<Long> lines = new HashSet<>();
        for (String line : list(name)) {
            if (!line.strip().matches("\\d{1,18}")) {
                throw invalid(name, "line numbers", line);
            }
            lines.add(Long.valueOf(line.strip()));
        }
        return lines;
    }

    private <T> @Nullable T parsed(String name, String expected, Function<String, T> parser) {
        String value = text(name);
        try {
            return value == null ? null : parser.apply(value);
        } catch (IllegalArgumentException e) {
            throw invalid(name, expected, requireNonNull(value));
        }
    }

    private static Problem invalid(String name, String expected, String value) {
        return Problem.invalid(
                "the option " + Problem.quote(name) + " takes " + expected + ", not " + Problem.quote(value));
    }
}
